// The look of the report. What it says comes from blocks.py as JSON, whose strings are shown and never evaluated.
#let data = json(bytes(sys.inputs.data))

#let (ink, muted, rule, shade, accent) = ("17212b", "55626f", "dde3e9", "f5f7f9", "0b5c8a").map(rgb)
#let tones = (
  danger: (rgb("a8231b"), rgb("fdebe9")),
  warning: (rgb("7a4d00"), rgb("fdf2d9")),
  success: (rgb("1a6840"), rgb("e4f4ea")),
)

#set document(title: data.title + ": FMEA report")
#set text(font: data.fonts, size: 9pt, fill: ink, lang: "en", region: "gb")
#set par(leading: 0.6em, spacing: 1em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 18mm, bottom: 22mm),
  footer: context {
    set text(size: 7.5pt, fill: muted)
    grid(
      columns: (1fr, auto, auto),
      column-gutter: 16pt,
      data.short_title,
      [#data.edition · #data.standing],
      [Page #counter(page).display("1 of 1", both: true)],
    )
  },
)
#show heading.where(level: 1): set text(size: 12.5pt, weight: 600, fill: accent)
#show heading.where(level: 1): set block(above: 20pt, below: 9pt)
#show heading.where(level: 2): set text(size: 9.5pt, weight: 600)
#show heading.where(level: 2): set block(above: 14pt, below: 7pt)

// A run of signs with no space would otherwise leave its column.
#let breakable(string, longest: 24) = string.replace(
  regex("[^\\s\\p{Han}\\p{Hiragana}\\p{Katakana}\\p{Arabic}]{" + str(longest) + ",}"),
  run => run.text.clusters().join(sym.zws),
)

#let badge(body, tone) = {
  let (colour, fill) = tones.at(tone)
  box(fill: fill, stroke: 0.4pt + colour, radius: 2pt, outset: (x: 2.5pt, y: 2.5pt), text(colour, weight: 600, body))
}

#let table-cell(found, style) = {
  let longest = if style == "ref" { 9 } else if style == "text" { 14 } else { 24 }
  let body = breakable(found.text, longest: longest)
  if "share" in found {
    box(width: 44pt, height: 5.5pt, fill: rule, align(left, rect(width: found.share * 100%, height: 100%, fill: accent)))
    h(5pt)
  }
  if found.tone in tones { badge(body, found.tone) } else if found.tone == "strong" { strong(body) } else { body }
  for below in found.below {
    linebreak()
    text(size: 7.5pt, fill: muted, breakable(below, longest: longest))
  }
}

#let data-table(part) = {
  let styles = part.columns.map(column => column.style)
  let width(index, style) = {
    if style == "ref" {
      let lengths = range(index, part.cells.len(), step: styles.len()).map(at => part.cells.at(at).text.len())
      calc.clamp(calc.max(0, ..lengths) * 5.5 + 11, 32, 66) * 1pt
    } else { (wide: 2.4fr, text: 1fr).at(style, default: auto) }
  }
  set text(size: 8pt)
  set par(leading: 0.5em)
  show table.cell.where(y: 0): set text(size: 7.5pt, weight: 600, fill: muted)
  table(
    columns: styles.enumerate().map(pair => width(..pair)),
    align: styles.map(style => if style == "number" { right } else { left }),
    inset: (x: 5pt, y: 5pt),
    stroke: (x, y) => (bottom: 0.5pt + rule),
    fill: (x, y) => if y == 0 { shade },
    table.header(..part.columns.map(column => column.heading)),
    ..part.cells.enumerate().map(((at, found)) => {
      let style = styles.at(calc.rem(at, styles.len()))
      let figures = if style == "number" { "tabular" } else { auto }
      table.cell(breakable: false, text(number-width: figures, table-cell(found, style)))
    }),
  )
}

#let tally(found) = block(width: 100%, inset: 8pt, radius: 3pt, stroke: 0.5pt + rule, {
  text(size: 15pt, weight: 600, fill: if found.alarming { tones.danger.first() } else { ink }, found.count)
  linebreak()
  text(size: 8pt, fill: muted, found.label)
})

#let setters = (
  heading: part => heading(level: part.level, part.text),
  paragraph: part => if part.quiet {
    par(text(size: 7.5pt, fill: muted, part.text))
  } else { block(sticky: true, breakable(part.text)) },
  bullets: part => list(spacing: 0.85em, ..part.texts.map(breakable)),
  facts: part => grid(
    columns: (100pt, 1fr),
    row-gutter: 7pt,
    ..part.pairs.map(((label, body)) => (text(muted, label), breakable(body, longest: 65))).flatten(),
  ),
  fields: part => block(width: 100%, below: 12pt, inset: 8pt, radius: 3pt, fill: shade, grid(
    columns: (1fr, 1fr, 1fr),
    column-gutter: 10pt,
    row-gutter: 9pt,
    ..part.pairs.map(((label, body)) => [#text(size: 7.5pt, fill: muted, label) \ #breakable(body)]),
  )),
  tallies: part => block(above: 14pt, below: 14pt, grid(
    columns: part.tallies.map(_ => 1fr),
    column-gutter: 6pt,
    ..part.tallies.map(tally),
  )),
  charts: part => block(breakable: false, above: 16pt, grid(
    columns: (1fr, 1fr),
    column-gutter: 14pt,
    ..part.charts.map(((title, caption, svg)) => {
      heading(level: 2, title)
      block(above: 0pt, below: 6pt, text(size: 7.5pt, fill: muted, caption))
      image(bytes(svg), format: "svg", width: 100%, alt: title)
    }),
  )),
  table: data-table,
)

#grid(
  columns: (1fr, auto),
  text(weight: 600, fill: accent, tracking: 0.04em, size: 8pt)[FAILURE MODE AND EFFECTS ANALYSIS · MANAGEMENT REVIEW],
  badge(data.standing, (approved: "success", rejected: "danger").at(data.status, default: "warning")),
)
#block(above: 12pt, below: 12pt, text(size: 20pt, weight: 700, breakable(data.title)))
#if data.description != "" { par(text(muted, breakable(data.description))) }
#line(length: 100%, stroke: 1pt + accent)
#if data.warning != "" {
  let (colour, fill) = tones.warning
  block(width: 100%, inset: 8pt, radius: 3pt, fill: fill, text(colour, data.warning))
}
#for part in data.blocks { setters.at(part.kind)(part) }
