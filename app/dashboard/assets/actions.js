// Sends what the user does in our own markup to actions.py, numbered and in order. An action is
// sent again until the server confirms it, so quick clicks are neither lost nor swapped.

const RESEND_MS = 1500
const FORGET_MS = 60_000 // An action that found no server for this long is no longer meant.
const TYPING_PAUSE_MS = 1000

function send(action, ...more) {
  queue.waiting.push({ number: ++queue.count, action: [...action, ...more], at: performance.now() })
  flush()
}

function flush() {
  clearTimeout(queue.timer)
  queue.waiting = queue.waiting.filter((one) => performance.now() - one.at < FORGET_MS)
  showWaiting()
  if (!queue.waiting.length) return
  queue.trigger("sent", { page: queue.page, confirmed: queue.confirmed, actions: queue.waiting, at: performance.now() })
  queue.timer = setTimeout(flush, RESEND_MS)
}

function showWaiting() {
  document.documentElement.classList.toggle("pm-waiting", queue.waiting.length > 0)
}

function click(event) {
  const target = event.target.closest?.("[data-do]")
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if ((target && !("repeats" in target.dataset)) || !menu.contains(event.target)) menu.open = false
  }
  if (event.target.closest?.("summary, input, textarea")) return // These have a job of their own.
  if (!target || target.ariaDisabled === "true") return
  if (target.href && (event.ctrlKey || event.metaKey || event.shiftKey)) return // It opens a new tab.
  event.preventDefault()
  // The second half of a double click could hit what has taken the first one's place.
  if (event.detail < 2 || "repeats" in target.dataset) send(JSON.parse(target.dataset.do))
}

function key(event) {
  const origin = event.composedPath()[0]
  if (origin.matches?.("input[data-save]") && event.key === "Enter") return origin.blur()
  if (origin.matches?.("g[data-do]") && [" ", "Enter"].includes(event.key)) return click(event)
  const menu = document.querySelector("details.menu[open]")
  if (menu && event.key === "Escape") return void (menu.open = false)
  const busy = "input, textarea, select, [role=slider], [role=radio], [role=combobox]"
  if (event.altKey || origin.closest?.(busy) || document.querySelector("[role=dialog]")) return
  // Some keyboards need Shift for a digit.
  const shift = event.shiftKey && !/^\d$/.test(event.key)
  const name = `${event.ctrlKey || event.metaKey ? "ctrl+" : ""}${shift ? "shift+" : ""}${event.key}`.toLowerCase()
  const target = [...document.querySelectorAll("[data-keys]")].find((one) => one.dataset.keys.split(" ").includes(name))
  if (!target) return
  event.preventDefault()
  if (target.dataset.edits) {
    const field = document.querySelector(target.dataset.edits)
    if (!queue.waiting.length) field?.focus() // Until then it may be the previous exercise's.
  } else if (!event.repeat || name.includes("arrow")) send(JSON.parse(target.dataset.press))
}

// A field sends its text, and the text that it began with, so that the server can merge two tabs'.
function save(field) {
  clearTimeout(field.timer)
  const base = field.base ?? field.defaultValue
  if (field.value === base) return
  field.base = field.value
  field.sent = [...(field.sent ?? []), field.value]
  send(JSON.parse(field.dataset.save), field.value, base)
}

// Streamlit changes the query first and the path afterwards, and a page may lead on to another.
// Back must skip those halfway places, so each click or key adds at most one to the history.
function keepHistoryShort() {
  const push = history.pushState.bind(history)
  let mayPush = false
  for (const type of ["click", "keydown"]) addEventListener(type, () => (mayPush = true), true)
  addEventListener("popstate", () => (mayPush = false))
  history.pushState = (...place) => {
    mayPush ? push(...place) : history.replaceState(...place)
    mayPush = false
  }
}

function listen() {
  keepHistoryShort()
  const fields = (type, handle) => addEventListener(type, ({ target }) => target.dataset?.save && handle(target), true)
  addEventListener("click", click)
  addEventListener("keydown", key)
  addEventListener("pm-action", (event) => send(event.detail))
  fields("change", save)
  fields("focusout", save)
  fields("input", (field) => {
    field.base ??= field.defaultValue
    clearTimeout(field.timer)
    if (field.matches("textarea")) field.timer = setTimeout(save, TYPING_PAUSE_MS, field)
  })
  addEventListener("beforeunload", (event) => {
    const before = queue.count
    document.querySelectorAll("[data-save]").forEach(save)
    if (queue.count > before) event.preventDefault() // The browser asks, which gives it time to arrive.
  })
}

// Streamlit may load this module more than once in a page, and the listeners must exist only once.
const isFirst = !globalThis.pmQueue
const queue = (globalThis.pmQueue ??= { page: crypto.randomUUID(), count: 0, confirmed: 0, waiting: [] })
if (isFirst) listen()

export default function ({ data, setTriggerValue }) {
  queue.trigger = setTriggerValue
  if (data.page === queue.page) queue.confirmed = data.received
  queue.waiting = queue.waiting.filter((one) => one.number > queue.confirmed)
  showWaiting()
}
