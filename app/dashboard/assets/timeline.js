// The review's timeline. Zooming and moving stay in the browser; a pick, a marked stretch or a
// trim goes to views/timeline.py as an event. Times are seconds.

const LEFT = 36, BAND = 20, TOP = 23, BOTTOM = 138, HEIGHT = 156 // the plot's layout, in pixels
const CLICK_PX = 5 // a shorter drag is a click
const NARROWEST_VIEW_S = 2
const NARROWEST_BLOCK_PX = 6 // where executions have less room, one block stands for each run
const CROWDED = 8 // points to a pixel
const SHORTEST_S = 0.2
const TIME_STEPS = [0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200]

const views = new Map() // the zoom of each session, which outlives a redraw of the page
const timelines = new WeakMap()

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
const middle = (execution) => (execution.start + execution.end) / 2
const escaped = (text) => text.replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`)

function clock(time, digits = 0) {
  const rounded = Math.floor(time * 10 ** digits + 1e-6) / 10 ** digits
  const seconds = (rounded % 60).toFixed(digits).padStart(digits ? 3 + digits : 2, "0")
  return `${Math.floor(rounded / 60)}:${seconds}`
}

function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))
  const numbers = new Float32Array(bytes.buffer)
  const values = numbers.subarray(numbers.length / 2)
  let low = 0, high = 1
  for (const value of values) {
    if (value < low) low = value
    if (value > high) high = value
  }
  return { times: numbers.subarray(0, numbers.length / 2), values, low, high }
}

// Neighbours of one set and one label share a heading, so colour is never the only cue.
function runsOf(executions, rests) {
  const runs = []
  for (const one of executions) {
    const last = runs.at(-1)
    const alike = last && last.set === one.set && last.label === one.label
    const parted = () => rests.some(([a, b]) => last.end < (a + b) / 2 && (a + b) / 2 < one.start)
    if (alike && !parted()) last.end = one.end
    else runs.push({ ...one })
  }
  return runs
}

class Timeline {
  constructor(root) {
    this.root = root
    for (const name of ["plot", "overview", "tip"]) this[name] = root.querySelector(`.${name}`)
    this.plot.onpointerdown = (event) => this.press(event)
    this.plot.onpointermove = (event) => (this.drag ? this.pull(event) : this.hover(event))
    this.plot.onpointerup = (event) => this.release(event)
    this.plot.onpointercancel = () => { this.drag = null; this.redraw() }
    this.plot.onpointerleave = () => { this.tip.hidden = true }
    this.plot.onkeydown = (event) => this.key(event)
    this.plot.addEventListener("wheel", (event) => this.wheel(event), { passive: false })
    this.overview.onpointerdown = (event) => {
      this.overview.setPointerCapture(event.pointerId)
      this.slide(event)
    }
    this.overview.onpointermove = (event) => event.buttons && this.slide(event)
    for (const button of root.querySelectorAll("button")) {
      button.onclick = () => this.zoom({ in: 0.4, out: 2.5, all: Infinity }[button.dataset.zoom])
    }
    new ResizeObserver(() => this.redraw()).observe(this.plot)
  }

  update(data, send) {
    if (data.trace !== this.data?.trace) this.trace = unpack(data.trace)
    const before = this.data?.picked
    if (data.picked !== null && data.picked !== before) this.root.scrollIntoView({ block: "nearest" })
    if (this.drag && data.picked !== this.picked) this.drag.edge = undefined // that handle is gone
    Object.assign(this, { data, send, picked: data.picked, marked: data.marked })
    this.runs = runsOf(data.executions, data.rests)
    this.plot.setAttribute("aria-label", `${data.summary}. The arrow keys pick an execution.`)
    this.root.querySelector(".title").textContent = `${data.title}.`
    const one = data.executions[data.picked], [start, end] = this.view
    if (one && data.picked !== before && (one.end < start || one.start > end)) {
      this.look(middle(one) - (end - start) / 2, end - start)
    }
    this.draw()
  }

  get view() { return views.get(this.data.scope) ?? [0, this.data.duration] }
  get width() { return this.plot.clientWidth }

  x(time) {
    const [start, end] = this.view
    return LEFT + ((time - start) / (end - start)) * (this.width - LEFT)
  }

  timeAt(event) {
    const [start, end] = this.view
    const share = (event.clientX - this.plot.getBoundingClientRect().left - LEFT) / (this.width - LEFT)
    return start + clamp(share, 0, 1) * (end - start)
  }

  // The nearest in the middle, if two overlap. A narrow one is hit from just beside it too.
  indexAt(time) {
    const { executions } = this.data, [start, end] = this.view
    const slack = (CLICK_PX * (end - start)) / this.width
    const nearest = (reach) => executions
      .filter((one) => one.start - reach <= time && time < one.end + reach)
      .sort((a, b) => Math.abs(middle(a) - time) - Math.abs(middle(b) - time))[0]
    return executions.indexOf(nearest(0) ?? nearest(slack))
  }

  look(start, length) {
    const first = clamp(start, 0, this.data.duration - length)
    views.set(this.data.scope, [first, first + length])
    this.redraw()
  }

  zoom(factor, anchor) {
    const [start, end] = this.view, { duration, executions } = this.data
    const length = Math.min(Math.max((end - start) * factor, NARROWEST_VIEW_S), duration)
    if (anchor !== undefined) return this.look(anchor - ((anchor - start) / (end - start)) * length, length)
    const one = executions[this.picked]
    const seen = one && start <= middle(one) && middle(one) <= end
    this.look((seen ? middle(one) : (start + end) / 2) - length / 2, length)
  }

  wheel(event) {
    const [start, end] = this.view
    const sideways = event.deltaX || (event.shiftKey ? event.deltaY : 0)
    if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(clamp(event.deltaY, -40, 40) / 100), this.timeAt(event))
    else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      this.look(start + (sideways / this.width) * (end - start), end - start)
    } else return // the page scrolls
    event.preventDefault()
  }

  slide(event) {
    const box = this.overview.getBoundingClientRect(), [start, end] = this.view
    this.look(((event.clientX - box.left) / box.width) * this.data.duration - (end - start) / 2, end - start)
  }

  key(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key], count = this.data.executions.length
    if (step && count) this.pick(clamp((this.picked ?? -step) + step, 0, count - 1))
    else if (event.key === "Escape") this.pick(-1)
    else if (event.key === "+" || event.key === "-") this.zoom(event.key === "+" ? 0.4 : 2.5)
    else return
    event.preventDefault()
  }

  pick(index) {
    const one = this.data.executions[index]
    this.picked = one ? index : null
    this.marked = null
    this.send({ kind: "pick", time: one ? middle(one) : -1 })
    this.redraw()
  }

  press(event) {
    if (event.button !== 0) return
    this.plot.setPointerCapture(event.pointerId)
    this.drag = { from: this.timeAt(event), clientX: event.clientX, edge: event.target.dataset.edge }
  }

  pull(event) {
    const { drag } = this, time = this.timeAt(event)
    if (!drag.span && Math.abs(event.clientX - drag.clientX) < CLICK_PX) return
    if (drag.edge) {
      const { executions, duration } = this.data, { start, end } = executions[this.picked]
      const moved = time - drag.from
      drag.span = drag.edge === "start"
        ? [clamp(start + moved, executions[this.picked - 1]?.end ?? 0, end - SHORTEST_S), end]
        : [start, clamp(end + moved, start + SHORTEST_S, executions[this.picked + 1]?.start ?? duration)]
    } else drag.span = [Math.min(drag.from, time), Math.max(drag.from, time)]
    this.say(event, `${clock(drag.span[0], 1)} to ${clock(drag.span[1], 1)}`)
    this.redraw()
  }

  release(event) {
    const { drag } = this
    this.drag = null
    if (!drag) return
    if (!drag.span) return this.pick(this.indexAt(this.timeAt(event)))
    const [start, end] = drag.span
    if (drag.edge) {
      this.send({ kind: "trim", time: middle(this.data.executions[this.picked]), start, end })
    } else if (start < end) {
      this.picked = null
      this.marked = drag.span
      this.send({ kind: "mark", start, end })
    }
  }

  hover(event) {
    const index = this.indexAt(this.timeAt(event)), one = this.data.executions[index]
    this.tip.hidden = true
    if (!one || event.pointerType === "touch") return
    const range = one.range === null ? [] : [`${Math.round(one.range)}°`]
    const parts = [`Execution ${index + 1}`, `set ${one.set}`, `${(one.end - one.start).toFixed(1)} s`]
    this.say(event, [...parts, ...range, one.label ?? "no label"].join(" · "))
  }

  say(event, text) {
    Object.assign(this.tip, { hidden: false, textContent: text })
    const x = event.clientX - this.root.getBoundingClientRect().left - this.tip.offsetWidth / 2
    this.tip.style.left = `${clamp(x, 0, this.width - this.tip.offsetWidth)}px`
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => { this.frame = null; this.draw() })
  }

  draw() {
    if (!this.data || this.width <= LEFT) return
    const { data } = this, [start, end] = this.view
    const seen = (from, to) => to > start && from < end
    const parts = [
      '<pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse"><path d="M0 6L6 0"/></pattern>',
    ]
    for (const [kind, name, spans] of [["rest", "rest", data.rests], ["gap", "no data", data.gaps]]) {
      for (const span of spans.filter((span) => seen(...span))) {
        parts.push(this.box(...span, TOP, BOTTOM, `class="${kind}"`), this.caption(...span, TOP + 16, "axis", [name]))
      }
    }
    const visible = (spans) => spans.filter((one) => seen(one.start, one.end))
    const executions = visible(data.executions), runs = visible(this.runs)
    for (const one of executions.length * NARROWEST_BLOCK_PX > this.width ? runs : executions) {
      const style = one.label === data.ignored ? "execution ignored" : "execution"
      const attributes = `class="${style}" data-index="${one.index}" fill="${data.colours[one.set]}"`
      parts.push(this.box(one.start, one.end, TOP, BOTTOM, attributes))
    }
    for (const { start: from, end: to, set, label } of runs) {
      const colour = data.colours[set], sign = data.signs[label]
      const names = label ? [`${set}  ${sign} ${label}`, `${set} ${sign}`, sign] : [`Set ${set}`, set]
      const attributes = `class="run ${label ? "labelled" : ""}" fill="${colour}" stroke="${colour}" rx="4"`
      parts.push(this.box(from, to, 1, BAND, attributes), this.caption(from, to, 15, "name", names))
    }
    this.plot.innerHTML = [...parts, this.axes(), this.line(), this.selection()].join("")
    this.drawOverview()
  }

  box(from, to, top, bottom, attributes) {
    const left = Math.max(this.x(from), LEFT), width = Math.min(this.x(to), this.width) - left
    const inset = width > 5 ? 0.75 : 0 // touching executions stay apart
    return `<rect x="${left + inset}" y="${top}" width="${Math.max(width - 2 * inset, 0.5)}" height="${bottom - top}" ${attributes}/>`
  }

  // The first of `names` that fits.
  caption(from, to, y, style, names) {
    const left = Math.max(this.x(from), LEFT), right = Math.min(this.x(to), this.width)
    const name = names.find((name) => name.length * 6.5 + 2 < right - left)
    return name ? `<text class="${style}" x="${(left + right) / 2}" y="${y}" text-anchor="middle">${escaped(name)}</text>` : ""
  }

  y(value) {
    const { low, high } = this.trace
    return BOTTOM - 2 - ((value - low) / (high - low)) * (BOTTOM - TOP - 10)
  }

  axes() {
    const [start, end] = this.view, { low, high } = this.trace
    const parts = []
    const step = TIME_STEPS.find((step) => ((end - start) / step) * 80 < this.width) ?? 14400
    for (let time = Math.ceil(start / step) * step; this.x(time) < this.width - 18; time += step) {
      parts.push(`<text class="axis" x="${this.x(time)}" y="${HEIGHT - 4}" text-anchor="middle">${clock(time, step < 1 ? 1 : 0)}</text>`)
    }
    const power = 10 ** Math.floor(Math.log10((high - low) / 3))
    const size = [1, 2, 3, 5, 10].map((n) => n * power).find((size) => (high - low) / size <= 3.5)
    for (let n = Math.ceil(low / size); n * size <= high; n++) {
      const y = this.y(n * size)
      parts.push(`<path class="grid" d="M${LEFT} ${y}H${this.width}"/>`)
      parts.push(`<text class="axis" x="${LEFT - 5}" y="${y + 4}" text-anchor="end">${+(n * size).toPrecision(6)}${this.data.unit}</text>`)
    }
    return parts.join("")
  }

  // Where points crowd, a band from the lowest to the highest of each pixel column stands for them.
  line() {
    const { times, values } = this.trace, [start, end] = this.view
    const scale = (this.width - LEFT) / (end - start)
    const crowded = times.length / this.data.duration > CROWDED * scale
    const stretches = [[]] // parted by gaps
    const zero = this.y(0), unit = this.y(1) - zero
    for (let i = 0; i < times.length && times[i] <= end; i++) {
      if (times[i] < start) continue
      const x = LEFT + (times[i] - start) * scale, y = zero + unit * values[i]
      const points = stretches.at(-1), last = points.at(-1)
      if (Number.isNaN(y)) last && stretches.push([])
      else if (crowded && last && x - last.x < 1) {
        last.top = Math.min(last.top, y)
        last.bottom = Math.max(last.bottom, y)
      } else points.push({ x, top: y, bottom: y })
    }
    const edge = (points, side, shift) => points.map((p) => `${p.x.toFixed(1)} ${(p[side] + shift).toFixed(1)}`)
    const path = stretches.filter((points) => points.length).map((points) => crowded
      ? `M${[...edge(points, "top", -0.6), ...edge(points, "bottom", 0.6).reverse()].join("L")}Z`
      : `M${edge(points, "top", 0).join("L")}`)
    return `<path class="${crowded ? "band" : "trace"}" d="${path.join("")}"/>`
  }

  selection() {
    const { drag } = this, one = this.data.executions[this.picked], [start, end] = this.view
    const marked = drag?.span && !drag.edge ? drag.span : this.marked
    const span = marked ?? drag?.span ?? (one && [one.start, one.end])
    if (!span || span[1] < start || span[0] > end) return ""
    if (marked) return this.box(...marked, TOP, BOTTOM, 'class="marked"')
    const parts = [this.box(...span, TOP, BOTTOM, 'class="picked" rx="2"')]
    const [left, right] = span.map((time) => this.x(time)), y = (TOP + BOTTOM) / 2
    if (right - left < 12) return parts[0] // too narrow to trim by hand: zoom in
    for (const [edge, x] of [["start", left], ["end", right]]) {
      if (x < LEFT || x > this.width) continue
      parts.push(`<rect class="handle" x="${x - 3.5}" y="${y - 13}" width="7" height="26" rx="3.5"/>`)
      parts.push(`<rect class="grip" data-edge="${edge}" x="${x - 8}" y="${TOP}" width="16" height="${BOTTOM - TOP}"/>`)
    }
    return parts.join("")
  }

  drawOverview() {
    const { duration, colours } = this.data, [start, end] = this.view
    const across = (from, to) => `x="${(100 * from) / duration}%" width="${(100 * (to - from)) / duration}%"`
    const whole = end - start >= duration
    const runs = this.runs.map((run) => `<rect ${across(run.start, run.end)} y="32%" height="36%" fill="${colours[run.set]}"/>`)
    this.overview.innerHTML = `${runs.join("")}<rect class="window" ${across(start, end)} y="4%" height="92%" rx="4"/>`
    this.overview.style.visibility = whole ? "hidden" : "visible"
    for (const button of this.root.querySelectorAll('button:not([data-zoom="in"])')) button.disabled = whole
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".timeline")
  if (!timelines.has(root)) timelines.set(root, new Timeline(root))
  timelines.get(root).update(data, (event) => setTriggerValue("event", event))
}
