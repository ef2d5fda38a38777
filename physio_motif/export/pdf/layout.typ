// Sets the blocks of blocks.py. They arrive as JSON, so no text in them is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let grey = rgb("#555555")

#set document(title: report.title)
#set text(font: report.fonts, fallback: false, size: 8.5pt, lang: "en", ligatures: false)
#set par(leading: 0.55em)
#set block(spacing: 6pt)

// An empty box lets a line break as a zero-width space does, and leaves nothing in copied text.
#let words(string) = string.split("\u{200B}").map(part => [#part]).join(box())

#let styles = (
  title: it => block(text(15pt, weight: "bold", it), below: 9pt),
  subtitle: it => block(text(10pt, it), below: 8pt),
  heading: it => block(text(10pt, weight: "bold", it), above: 15pt, below: 7pt, sticky: true),
  body: it => block(it),
  caution: it => block(text(fill: rgb("#A34700"), it)),
  small: it => block(text(7pt, fill: grey, it), spacing: 5pt),
)

#let table-of(item) = {
  let mark(colour) = box(width: 5pt, height: 5pt, fill: rgb(colour)) + h(3pt)
  set text(7.5pt)
  table(
    columns: item.shares.map(share => share * 1fr),
    align: (x, y) => (
      (if x < item.text_columns { left } else { right }) + (if y == 0 { bottom } else { top })
    ),
    inset: (x: 2pt, y: 3.5pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + grey } else { 0.3pt + silver }),
    table.header(..item.header.map(cell => text(6.5pt, fill: grey, words(cell)))),
    ..for (index, row) in item.rows.enumerate() {
      row = row.map(words)
      if item.colours != () { row.at(0) = mark(item.colours.at(index)) + row.at(0) }
      row
    },
  )
}

#let picture-of(item) = block(width: item.width * 1pt, height: item.height * 1pt, {
  set text(6.5pt)
  place(image(bytes(item.svg), format: "svg", width: 100%, height: 100%))
  for (string, x, y, anchor, look) in item.labels {
    let (side, share) = (start: (left, 0), middle: (center, 0.5), end: (right, 1)).at(anchor)
    place(
      side + horizon,
      dx: (x - share * item.width) * 1pt,
      dy: (y - item.height / 2) * 1pt,
      text(fill: if look == "title" { black } else { grey }, words(string)),
    )
  }
})

#let content-of(item) = if item.kind == "Text" {
  styles.at(item.style)(words(item.text))
} else if item.kind == "Table" {
  table-of(item)
} else if item.kind == "Picture" {
  picture-of(item)
} else if item.kind == "Columns" {
  grid(
    columns: item.cells.map(cell => if cell.kind == "Picture" { auto } else { 1fr }),
    gutter: 8pt,
    ..item.cells.map(content-of),
  )
} else {
  let body = item.blocks.map(content-of).join()
  layout(room => block(
    body,
    breakable: measure(body, width: room.width).height > room.height / 2,
  ))
}

#set page(
  paper: "a4",
  margin: (x: 42pt, top: 48pt, bottom: 52pt),
  header: context if here().page() > 1 { text(7pt, fill: grey, words(report.running_head)) },
  footer: context text(7pt, fill: grey)[
    #report.footer #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)
#for item in report.blocks {
  if item.kind == "Section" { v(15pt, weak: true) }
  content-of(item)
}
