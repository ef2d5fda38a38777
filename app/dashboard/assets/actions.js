// Sends what the user does in our own markup to actions.py, numbered and in order. An action is
// sent again until the server confirms it, so quick clicks are neither lost nor swapped.
// keys.js and fields.js are put before this file, and the three make one module.

const RESEND_MS = 1500
const FORGET_MS = 60_000 // An action that found no server for this long is no longer meant.

// Keys and text that came before an action are sent before it.
function act(action) {
  release()
  saveAll()
  send(action)
}

function send(action) {
  queue.waiting.push({ number: ++queue.count, action, at: performance.now() })
  flush()
}

function flush() {
  clearTimeout(queue.timer)
  queue.waiting = queue.waiting.filter((one) => performance.now() - one.at < FORGET_MS)
  showWaiting()
  showStored()
  if (!queue.waiting.length) return
  queue.trigger("sent", { page: queue.page, confirmed: queue.confirmed, actions: queue.waiting, at: performance.now() })
  queue.timer = setTimeout(flush, RESEND_MS)
}

function showWaiting() {
  document.documentElement.classList.toggle("pm-waiting", queue.waiting.length + queue.held.length > 0)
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
  if (event.detail < 2 || "repeats" in target.dataset) act(JSON.parse(target.dataset.do))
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
  listenToKeys()
  listenToFields()
  addEventListener("click", click)
  addEventListener("pm-action", (event) => act(event.detail))
}

// Streamlit may load this module more than once in a page, and the listeners must exist only once.
const isFirst = !globalThis.pmQueue
const queue = (globalThis.pmQueue ??= { page: crypto.randomUUID(), count: 0, confirmed: 0, waiting: [], held: [] })
if (isFirst) listen()

export default function ({ data, setTriggerValue }) {
  queue.trigger = setTriggerValue
  if (data.page === queue.page) queue.confirmed = data.received
  queue.waiting = queue.waiting.filter((one) => one.number > queue.confirmed)
  showWaiting()
}
