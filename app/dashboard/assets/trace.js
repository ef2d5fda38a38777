// Hands the timeline its trace. It comes apart from the rest, because it is large and seldom changes.

export default function ({ data }) {
  globalThis.pmTrace = data
  dispatchEvent(new Event("pm-trace"))
}
