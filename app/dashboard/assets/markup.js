// Shows the markup of markup.py by changing only what differs. The focus, what is being typed,
// unfolded parts and scroll positions therefore outlive a click.

const alike = (old, fresh) => old.nodeName === fresh.nodeName && old.dataset?.key === fresh.dataset?.key

function updateChildren(parent, wanted) {
  let old = parent.firstChild
  for (const fresh of [...wanted.childNodes]) {
    let match = old
    while (match && !alike(match, fresh)) match = fresh.dataset?.key ? match.nextSibling : null
    if (!match) {
      parent.insertBefore(fresh, old)
      continue
    }
    while (old !== match) old = removed(old)
    update(old, fresh)
    old = old.nextSibling
  }
  while (old) old = removed(old)
}

function removed(node) {
  const next = node.nextSibling
  node.remove()
  return next
}

function update(old, fresh) {
  if (old.isEqualNode(fresh)) return
  if (old.nodeType !== Node.ELEMENT_NODE) return void (old.nodeValue = fresh.nodeValue)
  const stored = old.defaultValue, typed = old.value
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name)
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value)
  }
  updateChildren(old, fresh)
  if (old.matches("textarea") && old.defaultValue !== stored) follow(old, typed, stored)
}

// A text area takes a new stored value, unless that is the echo of what it sent or more has been typed.
function follow(field, typed, stored) {
  const echo = field.sent?.indexOf(field.defaultValue) ?? -1
  if (echo >= 0) field.sent.splice(0, echo + 1)
  else if (typed === (field.base ?? stored)) field.base = field.value = field.defaultValue
}

// Puts the cursor into one of Streamlit's boxes, which may be drawn later, unless it is in use elsewhere.
function focusSoon(selector, tries = 50) {
  const field = document.querySelector(selector)
  if (!field) return void (tries && setTimeout(focusSoon, 100, selector, tries - 1))
  if (!document.activeElement?.matches("input:not([type=file]), textarea")) field.focus({ preventScroll: true })
}

export default function ({ data, parentElement }) {
  const frame = parentElement.querySelector(".pm")
  if (frame.shown === data.markup) return
  const wanted = document.createElement("template")
  wanted.innerHTML = frame.shown = data.markup
  const hadFocus = frame.contains(document.activeElement)
  const revealed = new Set(frame.querySelectorAll("[data-reveal]"))
  updateChildren(frame, wanted.content)
  for (const one of frame.querySelectorAll("[data-reveal]")) {
    if (!revealed.has(one)) one.scrollIntoView({ block: "nearest" })
  }
  const lostFocus = hadFocus && !frame.contains(document.activeElement)
  const first = frame.querySelector(lostFocus ? "[autofocus], [data-focus]" : "[autofocus]")
  first?.focus({ preventScroll: true })
  if (first) first.shownAt = performance.now() // keys.js lets no earlier key press it.
  dispatchEvent(new Event("pm-drawn"))
  const elsewhere = frame.querySelector("[data-focus-in]")
  if (elsewhere) focusSoon(elsewhere.dataset.focusIn)
  const address = frame.querySelector("[data-address]")?.dataset.address
  if (address) history.replaceState(history.state, "", address)
}
