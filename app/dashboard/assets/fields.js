// Saves the boxes that have `data-save`. A box of one line is saved when it is left, and otherwise
// shows what is stored. A text area is saved while it is typed in, and markup.js updates it.

const TYPING_PAUSE_MS = 1000

function saveAll() {
  document.querySelectorAll("[data-save]").forEach(save)
}

function save(field) {
  clearTimeout(field.timer)
  if (!field.edited) return
  field.edited = false
  const action = [...JSON.parse(field.dataset.save), field.value]
  if (field.matches("textarea")) {
    if (field.value === field.base) return
    action.push(field.base) // With the text that it began with, the server can merge two tabs'.
    field.base = field.value
    field.sent = [...(field.sent ?? []), field.value]
  }
  field.sentAs = queue.count + 1
  send(action)
}

// Puts the cursor into a box, so that what is typed next replaces its text.
function enter(box) {
  box?.focus()
  box?.select()
  return box
}

// `data-received` is the number of the last action that the box's stored value takes into account.
function showStored() {
  for (const box of document.querySelectorAll("input[data-save]")) {
    const stored = box.defaultValue
    const unanswered = queue.waiting.some(({ number }) => number === box.sentAs && number > box.dataset.received)
    if (box.edited || unanswered || (box.value === stored && box.shown === stored)) continue
    box.value = box.shown = stored
    if (box === document.activeElement) box.select()
  }
}

function listenToFields() {
  const on = (type, handle) => addEventListener(type, ({ target }) => target.dataset?.save && handle(target), true)
  on("change", save)
  on("focusout", save)
  on("input", (field) => {
    field.edited = true
    if (!field.matches("textarea")) return
    field.base ??= field.defaultValue
    clearTimeout(field.timer)
    field.timer = setTimeout(save, TYPING_PAUSE_MS, field)
  })
  // While actions wait, the text may be the previous exercise's, and must not be added to.
  on("click", (field) => field.matches("input") && !field.edited && queue.waiting.length && enter(field))
  addEventListener("pm-drawn", showStored)
  addEventListener("beforeunload", (event) => {
    const before = queue.count
    release()
    saveAll()
    if (queue.count > before) event.preventDefault() // The browser asks, which gives it time to arrive.
  })
}
