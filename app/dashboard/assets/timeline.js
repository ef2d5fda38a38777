// The review's timeline. Zooming and moving stay in the browser; a click, a dragged stretch or a
// trim goes to the server as an action.

const CLICK_PX = 5 // A shorter drag is a click.
const NARROWEST_VIEW_S = 2
const SHORTEST_S = 0.2
const MARGIN = 0.06 // This share of its length is shown on either side of what is open.
const NO_TRACE = { times: [], values: [], title: "", unit: "" }

const timelines = new WeakMap()

class Timeline extends Drawing {
  constructor(root) {
    super()
    this.root = root
    for (const name of ["plot", "overview", "tip"]) this[name] = root.querySelector(`.${name}`)
    this.plot.onpointerdown = (event) => this.press(event)
    this.plot.onpointermove = (event) => (this.drag ? this.pull(event) : this.hover(event))
    this.plot.onpointerup = (event) => this.release(event)
    this.plot.onpointercancel = () => { this.drag = null; this.redraw() }
    this.plot.onpointerleave = () => { this.tip.hidden = true }
    this.plot.onkeydown = ({ key }) => "+-".includes(key) && this.zoom(key === "+" ? 0.4 : 2.5)
    this.plot.addEventListener("wheel", (event) => this.wheel(event), { passive: false })
    this.overview.onpointerdown = (event) => {
      this.overview.setPointerCapture(event.pointerId)
      this.held = { clientX: event.clientX, at: event.target.dataset.at }
    }
    this.overview.onpointermove = (event) => {
      if (this.held && Math.abs(event.clientX - this.held.clientX) > CLICK_PX) this.held = { clientX: -Infinity }
      if (this.held && !this.held.at) this.slide(event)
    }
    this.overview.onpointerup = (event) => {
      if (this.held?.at) this.send("open_at", Number(this.held.at))
      else if (this.held) this.slide(event)
      this.held = null
    }
    for (const button of root.querySelectorAll("button")) {
      button.onclick = () => this.zoom({ in: 0.4, out: 2.5, all: Infinity }[button.dataset.zoom])
    }
    const onTrace = () => (root.isConnected ? this.takeTrace() : removeEventListener("pm-trace", onTrace))
    addEventListener("pm-trace", onTrace)
    new ResizeObserver(() => this.redraw()).observe(this.plot)
  }

  update(data) {
    const focus = this.data?.focus, before = this.picked?.at(-1)?.start
    this.data = data
    this.picked = data.executions.filter((one) => one.picked)
    const others = data.blocks.filter((block) => !block.open).map((block) => [block.start, block.end])
    this.runs = runsOf(data.executions, [...data.rests, ...others])
    const [from, to] = data.focus
    const kept = JSON.parse(sessionStorage.getItem(data.scope)) // The zoom outlives a reload.
    const margin = Math.max(MARGIN * (to - from), 3)
    const atOtherBout = focus && (focus[1] <= from || to <= focus[0])
    if (kept?.opened === data.opened && !atOtherBout) this.look(kept.start, kept.length)
    else this.look(from - margin, to - from + 2 * margin)
    const one = this.picked.at(-1), [start, end] = this.view
    if (one?.start !== before) {
      if (this.drag) this.drag.edge = undefined // That handle is gone.
      if (one && (one.end < start || one.start > end)) this.look(middle(one) - (end - start) / 2, end - start)
    }
    this.takeTrace()
  }

  // The trace may arrive before or after the rest. Until it does, none is drawn.
  takeTrace() {
    const { data } = this, [start, end] = data.focus, sent = globalThis.pmTrace
    if (this.trace?.id !== data.traceId) {
      this.trace = sent?.id === data.traceId ? { ...sent, ...unpack(sent.points) } : NO_TRACE
    }
    this.target = this.trace.unit && data.target
    this.limits = limitsOf(this.trace, data.executions.length ? data.executions : [{ start, end }], this.target)
    this.plot.setAttribute("aria-label", `${data.summary}. ${this.trace.title}. The arrow keys select an execution.`)
    this.draw()
  }

  send(name, ...values) {
    dispatchEvent(new CustomEvent("pm-action", { detail: [this.data.actions[name], this.data.id, ...values] }))
  }

  timeAt(event) {
    const [start, end] = this.view
    const share = (event.clientX - this.plot.getBoundingClientRect().left - LEFT) / (this.width - LEFT)
    return start + clamp(share, 0, 1) * (end - start)
  }

  // The nearest in the middle, if two overlap. A narrow one is hit from just beside it too.
  executionAt(time) {
    const [start, end] = this.view, slack = (CLICK_PX * (end - start)) / this.width
    const nearest = (reach) => this.data.executions
      .filter((one) => one.start - reach <= time && time < one.end + reach)
      .sort((a, b) => Math.abs(middle(a) - time) - Math.abs(middle(b) - time))[0]
    return nearest(0) ?? nearest(slack)
  }

  look(from, wanted) {
    const { duration, scope, opened } = this.data, length = Math.min(wanted, duration)
    const start = clamp(from, 0, duration - length)
    this.view = [start, start + length]
    sessionStorage.setItem(scope, JSON.stringify({ opened, start, length }))
    this.redraw()
  }

  zoom(factor, anchor) {
    const [start, end] = this.view
    const length = Math.min(Math.max((end - start) * factor, NARROWEST_VIEW_S), this.data.duration)
    if (anchor !== undefined) return this.look(anchor - ((anchor - start) / (end - start)) * length, length)
    const one = this.picked.find((one) => start <= middle(one) && middle(one) <= end)
    this.look(middle(one ?? { start, end }) - length / 2, length)
  }

  wheel(event) {
    const [start, end] = this.view
    const sideways = event.deltaX || (event.shiftKey ? event.deltaY : 0)
    if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(clamp(event.deltaY, -40, 40) / 100), this.timeAt(event))
    else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      this.look(start + (sideways / this.width) * (end - start), end - start)
    } else return // The wheel then scrolls the page.
    event.preventDefault()
  }

  slide(event) {
    const box = this.overview.getBoundingClientRect(), [start, end] = this.view
    this.look(((event.clientX - box.left) / box.width) * this.data.duration - (end - start) / 2, end - start)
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
      const { executions, duration } = this.data, { start, end, index } = this.picked[0]
      const moved = time - drag.from
      drag.span = drag.edge === "start"
        ? [clamp(start + moved, executions[index - 1]?.end ?? 0, end - SHORTEST_S), end]
        : [start, clamp(end + moved, start + SHORTEST_S, executions[index + 1]?.start ?? duration)]
    } else drag.span = [Math.min(drag.from, time), Math.max(drag.from, time)]
    this.say(event, `${this.clock(drag.span[0], 1)} to ${this.clock(drag.span[1], 1)}`)
    this.redraw()
  }

  release(event) {
    const { drag } = this, time = this.timeAt(event)
    this.drag = null
    if (drag?.span && drag.edge) this.send("trim", middle(this.picked[0]), ...drag.span)
    else if (drag?.span) this.send("drag_over", ...drag.span)
    else if (drag) {
      const one = this.executionAt(time)
      const block = this.data.blocks.find((block) => !block.open && block.start <= time && time < block.end)
      const how = event.shiftKey ? "up_to" : event.ctrlKey || event.metaKey ? "also" : "only"
      if (block && !one) this.send("open_at", block.at)
      else this.send("click_at", one ? middle(one) : time, how)
    }
  }

  hover(event) {
    const one = this.executionAt(this.timeAt(event))
    this.tip.hidden = true
    if (event.pointerType === "touch") return
    if (!one) return this.say(event, `${this.trace.title}. Drag over a missed execution to add it.`)
    const range = one.range === null ? [] : [`${Math.round(one.range)}°`]
    const parts = [`Set ${one.set}`, `${(one.end - one.start).toFixed(1)} s`, ...range, one.label ?? "no label"]
    this.say(event, parts.join(" · "))
  }

  say(event, text) {
    Object.assign(this.tip, { hidden: false, textContent: text })
    const x = event.clientX - this.root.getBoundingClientRect().left - this.tip.offsetWidth / 2
    this.tip.style.left = `${clamp(x, 0, this.width - this.tip.offsetWidth)}px`
  }
}

export default function ({ data, parentElement }) {
  const root = parentElement.querySelector(".timeline")
  if (!timelines.has(root)) timelines.set(root, new Timeline(root))
  timelines.get(root).update(data)
}
