// Tells shortcuts from words. A letter or digit is held until the typing pauses. If one follows
// that is no shortcut, all of them were a word that missed its box, and none of them runs.

const HOLD_MS = 300
const WORD_PAUSE_MS = 1500 // A word ends with a pause of this length, or with Enter, Esc, Tab or a click.
const TAKES_KEYS = "input, textarea, select, [role=slider], [role=radio], [role=combobox]"

const typing = { lastAt: 0, beganAt: 0, wordUntil: 0 }

function key(event) {
  if (["Shift", "Control", "Meta", "Alt", "CapsLock"].includes(event.key)) return
  const origin = event.composedPath()[0], at = event.timeStamp, inWord = at < typing.wordUntil
  const command = event.ctrlKey || event.metaKey || event.altKey
  const ends = (command && !event.altKey) || ["Enter", "Escape", "Tab"].includes(event.key)
  if (!event.repeat && at - typing.lastAt > HOLD_MS) typing.beganAt = at
  typing.lastAt = at
  // A box may vanish while it is typed in, and the rest of the word must not run either.
  typing.wordUntil = !ends && (inWord || origin.dataset?.save) ? at + WORD_PAUSE_MS : 0

  if (origin.matches?.("input[data-save]") && event.key === "Enter") return origin.blur()
  if (origin.matches?.("g[data-do]") && [" ", "Enter"].includes(event.key) && !inWord) return click(event)
  const menu = document.querySelector("details.menu[open]"), dialog = document.querySelector("[role=dialog]")
  if (menu && event.key === "Escape") return void (menu.open = false)
  if (origin.closest?.(TAKES_KEYS) || !document.querySelector("[data-keys]")) return
  if (dialog && !dialog.querySelector(".pm [autofocus]")) return // It is a form, with keys of its own.

  const shortcut = dialog || event.altKey ? undefined : shortcutFor(event)
  const isText = !command && (event.key.length === 1 || event.key === "Dead")
  const presses = [" ", "Enter"].includes(event.key), last = queue.held.at(-1)
  if (inWord && !command && (isText || presses || shortcut)) return swallow(event)
  if (presses && typing.beganAt < origin.shownAt) return swallow(event) // It was not yet on screen.
  // "je" and a capital are J, E and a name, whereas "ne" and a small letter are "neck".
  const startsName = last?.edits && last.key === "e" && /^[\p{Lu}\p{N}]$/u.test(event.key)
  if (isText && !startsName) {
    if (shortcut && !last?.edits) hold(event, shortcut)
    else if (last || /[\p{L}\p{N}]/u.test(event.key)) beginWord(event)
    return
  }
  release()
  if (last?.edits) return // The key goes into the box.
  if (shortcut || (last && presses)) swallow(event)
  if (shortcut && (!event.repeat || event.key.startsWith("Arrow"))) act(JSON.parse(shortcut.press))
}

function shortcutFor(event) {
  const shift = event.shiftKey && !/^\d$/.test(event.key) // Some keyboards need Shift for a digit.
  const name = `${event.ctrlKey || event.metaKey ? "ctrl+" : ""}${shift ? "shift+" : ""}${event.key}`.toLowerCase()
  return [...document.querySelectorAll("[data-keys]")].find((one) => one.dataset.keys.split(" ").includes(name))?.dataset
}

function swallow(event) {
  event.preventDefault()
  event.stopPropagation()
}

function hold(event, shortcut) {
  swallow(event)
  if (event.repeat) return
  const afterLetter = /\p{L}/u.test(queue.held.at(-1)?.key ?? "")
  queue.held.push({ ...shortcut, key: event.key })
  showWaiting()
  clearTimeout(typing.timer)
  if (shortcut.edits && !afterLetter) release() // Whatever follows is the name.
  else typing.timer = setTimeout(release, HOLD_MS)
}

function release() {
  for (const { press, edits } of queue.held.splice(0)) {
    if (press) act(JSON.parse(press))
    else if (!enter(document.querySelector(edits))) typing.wordUntil = performance.now() + WORD_PAUSE_MS
  }
  showWaiting()
}

function beginWord(event) {
  swallow(event)
  queue.held.length = 0
  typing.wordUntil = event.timeStamp + WORD_PAUSE_MS
  act(JSON.parse(document.querySelector("[data-word]").dataset.word))
}

function listenToKeys() {
  addEventListener("keydown", key, true)
  addEventListener("pointerdown", () => { typing.wordUntil = 0; release() }, true)
}
