// Streamlit sends a text area only when it is left. This sends the notes at each pause in typing
// too, so that closing the tab loses none.

const PAUSE_MS = 2000
const SENDING_MS = 200 // Streamlit sends a moment later, which would cancel a link followed by then

const isNotes = (event) => event.target.matches?.(".st-key-notes textarea")
let unsent = null
let timer
let sentAt = -Infinity

function send() {
  if (!unsent) return
  const keys = { key: "Enter", ctrlKey: true, metaKey: true, bubbles: true }
  unsent.dispatchEvent(new KeyboardEvent("keydown", keys))
  unsent = null
  sentAt = performance.now()
}

export default function () {
  const listening = new AbortController()
  const on = (type, handle) => addEventListener(type, handle, { capture: true, signal: listening.signal })
  on("input", (event) => {
    if (!isNotes(event)) return
    unsent = event.target
    clearTimeout(timer)
    timer = setTimeout(send, PAUSE_MS)
  })
  on("focusout", (event) => isNotes(event) && send())
  on("beforeunload", (event) => {
    if (unsent) event.preventDefault() // the browser asks, which gives them time to arrive
    send()
  })
  on("click", (event) => {
    const link = event.target.closest?.("a")
    if (!link || !event.isTrusted || performance.now() - sentAt > SENDING_MS) return
    event.preventDefault()
    event.stopPropagation()
    setTimeout(() => link.click(), SENDING_MS)
  })
  return () => listening.abort()
}
