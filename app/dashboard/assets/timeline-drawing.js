// Draws the review's timeline. It is one module with timeline.js, which follows it and handles the
// pointer. Times are seconds.

const LEFT = 36, BAND = 17, TOP = 19, BOTTOM = 92, HEIGHT = 108 // The plot's layout, in pixels.
const NARROWEST_BLOCK_PX = 6 // Where executions have less room, one block stands for each run.
const CROWDED = 8 // With more points than this to a pixel, the trace is drawn as a band.
const TIME_STEPS = [0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200]

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
const middle = (execution) => (execution.start + execution.end) / 2
const escaped = (text) => text.replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`)

function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))
  const numbers = new Float32Array(bytes.buffer)
  return { times: numbers.subarray(0, numbers.length / 2), values: numbers.subarray(numbers.length / 2) }
}

// What is open sets the scale, so that a large movement elsewhere cannot flatten it.
function limitsOf({ times, values }, spans, target) {
  let low = 0, high = Math.max(1, target), at = 0
  for (const { start, end } of spans) {
    for (; at < times.length && times[at] <= end; at++) {
      if (times[at] < start) continue
      if (values[at] < low) low = values[at]
      if (values[at] > high) high = values[at]
    }
  }
  return { low, high }
}

// Neighbours of one set and one label share a heading, so colour is never the only cue.
function runsOf(executions, breaks) {
  const runs = []
  for (const one of executions) {
    const last = runs.at(-1)
    const alike = last && last.set === one.set && last.label === one.label
    const parted = () => breaks.some(([a, b]) => last.end < (a + b) / 2 && (a + b) / 2 < one.start)
    if (alike && !parted()) last.end = one.end
    else runs.push({ ...one })
  }
  return runs
}

class Drawing {
  get width() { return this.plot.clientWidth }

  x(time) {
    const [start, end] = this.view
    return LEFT + ((time - start) / (end - start)) * (this.width - LEFT)
  }

  // The time of day where the recording tells it, and otherwise the time since its start.
  clock(time, digits = 0) {
    const { origin } = this.data, rounded = Math.floor((origin + time) * 10 ** digits + 1e-6) / 10 ** digits
    const seconds = (rounded % 60).toFixed(digits).padStart(digits ? 3 + digits : 2, "0")
    const minutes = Math.floor(rounded / 60)
    if (!origin) return `${minutes}:${seconds}`
    return `${Math.floor(minutes / 60) % 24}:${String(minutes % 60).padStart(2, "0")}:${seconds}`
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
        parts.push(this.box(...span, TOP, BOTTOM, `class="${kind}"`), this.caption(...span, TOP + 14, "axis", [name]))
      }
    }
    const visible = (spans) => spans.filter((one) => seen(one.start, one.end))
    for (const block of visible(data.blocks).filter((block) => !block.open || !data.executions.length)) {
      parts.push(this.box(block.start, block.end, 1, BOTTOM, `class="block ${block.look}" rx="4"`))
      parts.push(this.caption(block.start, block.end, 13, "axis", block.names))
    }
    const executions = visible(data.executions), runs = visible(this.runs)
    for (const one of executions.length * NARROWEST_BLOCK_PX > this.width ? runs : executions) {
      const style = one.counted ? "execution" : "execution ignored"
      const attributes = `class="${style}" data-index="${one.index}" fill="${data.colours[one.set]}"`
      parts.push(this.box(one.start, one.end, TOP, BOTTOM, attributes))
    }
    for (const { start: from, end: to, set, label } of runs) {
      const colour = data.colours[set], sign = data.signs[label]
      const names = label ? [`${set}  ${sign} ${label}`, `${set} ${sign}`, sign] : [`Set ${set}`, set]
      const attributes = `class="run ${label ? "labelled" : ""}" fill="${colour}" stroke="${colour}" rx="4"`
      parts.push(this.box(from, to, 1, BAND, attributes), this.caption(from, to, 13, "name", names))
    }
    this.plot.innerHTML = [...parts, this.axes(), this.line(), this.selection()].join("")
    this.drawOverview()
  }

  box(from, to, top, bottom, attributes) {
    const left = Math.max(this.x(from), LEFT), width = Math.min(this.x(to), this.width) - left
    const inset = width > 5 ? 0.75 : 0 // This keeps touching executions apart.
    return `<rect x="${left + inset}" y="${top}" width="${Math.max(width - 2 * inset, 0.5)}" height="${bottom - top}" ${attributes}/>`
  }

  // The first of `names` that fits.
  caption(from, to, y, style, names) {
    const left = Math.max(this.x(from), LEFT), right = Math.min(this.x(to), this.width)
    const name = names.find((name) => name.length * 6.5 + 2 < right - left)
    return name ? `<text class="${style}" x="${(left + right) / 2}" y="${y}" text-anchor="middle">${escaped(name)}</text>` : ""
  }

  y(value) {
    const { low, high } = this.limits
    return clamp(BOTTOM - 2 - ((value - low) / (high - low)) * (BOTTOM - TOP - 7), -HEIGHT, 2 * HEIGHT)
  }

  axes() {
    const [start, end] = this.view, { low, high } = this.limits
    const parts = []
    const step = TIME_STEPS.find((step) => ((end - start) / step) * 80 < this.width) ?? 14400
    for (let time = Math.ceil(start / step) * step; this.x(time) < this.width - 18; time += step) {
      parts.push(`<text class="axis" x="${this.x(time)}" y="${HEIGHT - 4}" text-anchor="middle">${this.clock(time, step < 1 ? 1 : 0)}</text>`)
    }
    const power = 10 ** Math.floor(Math.log10((high - low) / 3))
    const size = [1, 2, 3, 5, 10].map((n) => n * power).find((size) => (high - low) / size <= 3.5)
    for (let n = Math.ceil(low / size); n * size <= high && this.trace.id; n++) {
      const y = this.y(n * size)
      parts.push(`<path class="grid" d="M${LEFT} ${y}H${this.width}"/>`)
      parts.push(`<text class="axis" x="${LEFT - 5}" y="${y + 4}" text-anchor="end">${+(n * size).toPrecision(6)}${this.trace.unit}</text>`)
    }
    if (this.trace.id && !this.trace.unit) parts.push(`<text class="axis" x="${LEFT - 5}" y="12" text-anchor="end">m/s²</text>`)
    if (this.target) parts.push(`<path class="target" d="M${LEFT} ${this.y(this.target)}H${this.width}"/>`)
    return parts.join("")
  }

  // Where points crowd, a band from the lowest to the highest of each pixel column stands for them.
  line() {
    const { times, values } = this.trace, [start, end] = this.view
    const scale = (this.width - LEFT) / (end - start)
    const crowded = times.length / this.data.duration > CROWDED * scale
    const stretches = [[]] // A gap in the data begins a new one.
    for (let i = 0; i < times.length && times[i] <= end; i++) {
      if (times[i] < start) continue
      const x = LEFT + (times[i] - start) * scale, y = this.y(values[i])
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
    // What is off the scale leaves the picture. Drawn along its edge, it would look like a rest.
    return `<clipPath id="scale"><rect y="${TOP}" width="100%" height="${BOTTOM - TOP}"/></clipPath>
      <path class="${crowded ? "band" : "trace"}" clip-path="url(#scale)" d="${path.join("")}"/>`
  }

  selection() {
    const { drag, data } = this, [start, end] = this.view
    const seen = (span) => span[1] > start && span[0] < end
    const marked = drag?.span && !drag.edge ? drag.span : data.marked
    if (marked) return seen(marked) ? this.box(...marked, TOP, BOTTOM, 'class="marked"') : ""
    const spans = drag?.span ? [drag.span] : this.picked.map((one) => [one.start, one.end])
    const parts = spans.filter(seen).map((span) => this.box(...span, TOP, BOTTOM, 'class="picked" rx="2"'))
    if (spans.length !== 1) return parts.join("")
    const [left, right] = spans[0].map((time) => this.x(time)), y = (TOP + BOTTOM) / 2
    if (right - left < 12) return parts.join("") // It is too narrow to trim by hand.
    for (const [edge, x] of [["start", left], ["end", right]]) {
      if (x < LEFT || x > this.width) continue
      parts.push(`<rect class="handle" x="${x - 3.5}" y="${y - 13}" width="7" height="26" rx="3.5"/>`)
      parts.push(`<rect class="grip" data-edge="${edge}" x="${x - 8}" y="${TOP}" width="16" height="${BOTTOM - TOP}"/>`)
    }
    return parts.join("")
  }

  drawOverview() {
    const { duration, blocks } = this.data, [start, end] = this.view
    const scale = this.overview.clientWidth / duration, whole = end - start >= duration
    const across = (from, to) => `x="${from * scale}" width="${Math.max((to - from) * scale, 2)}"`
    const parts = blocks.map((block) => {
      const name = block.names.find((name) => name.length * 6.5 < (block.end - block.start) * scale) ?? ""
      const look = `block ${block.look} ${block.open ? "open" : ""}`
      return `<rect class="${look}" data-at="${block.at}" ${across(block.start, block.end)} y="12%" height="76%" rx="3">
        <title>${escaped(block.names[0])}</title></rect>
        <text x="${middle(block) * scale}" y="50%" dy="4" text-anchor="middle">${escaped(name)}</text>`
    })
    if (!whole) parts.push(`<rect class="window" ${across(start, end)} y="3%" height="94%" rx="4"/>`)
    this.overview.innerHTML = parts.join("")
    for (const button of this.root.querySelectorAll('button:not([data-zoom="in"])')) button.disabled = whole
  }
}
