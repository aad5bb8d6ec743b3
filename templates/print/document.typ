// Lays out the blocks of assessment/display/blocks.py. Every string comes from JSON and is shown as text.
#let doc = json(bytes(sys.inputs.document))

#let ink = rgb("#1c2b33")
#let muted = rgb("#52616b")
#let rule = rgb("#cfd8dd")
#let brand = rgb("#0f566e")
#let wash = rgb("#f2f5f6")
#let accent = rgb("#b3470b")

#let margin = (x: 19mm, top: 17mm, bottom: 19mm)

#set document(title: doc.title, author: if doc.author == "" { () } else { doc.author })
#set text(font: doc.fonts, fallback: false, size: 10pt, fill: ink, lang: "en")
#set par(leading: 0.55em, spacing: 0.9em)
#set list(indent: 0pt, spacing: 0.7em, marker: text(fill: muted)[•])
#set strong(delta: 200)
#set page(
  paper: doc.paper,
  margin: margin,
  header: if doc.draft { align(right, text(9pt, fill: accent, weight: 600)[DRAFT]) },
  footer: context {
    set text(8.5pt, fill: muted)
    let pages = counter(page).final().first()
    grid(columns: (1fr, auto), gutter: 1em, doc.footer, if pages > 1 [Page #counter(page).display() of #pages])
  },
)
#show title: set text(20pt, weight: 600)
#show heading: set text(weight: 600)
#show heading.where(level: 1): set text(15pt, fill: brand)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.7em)
#show heading.where(level: 2): set text(11pt)
#show heading.where(level: 2): set block(above: 1.3em, below: 0.65em)
#show heading.where(level: 3): set text(10pt, fill: muted)
// A long run of characters with no space in it, such as a file name, may break anywhere.
#show regex("\S{40,}"): it => it.text.clusters().map(box).join(h(0pt))

#let small(body) = text(8.5pt, fill: muted, body)

#let picture(item, captioned: true) = block(breakable: false, {
  block(below: 0.5em, strong(item.title))
  if item.file.ends-with(".svg") {
    image(item.file, alt: item.alt, width: 100%)
  } else {
    image(item.file, alt: item.alt, width: 100%, height: 62mm, fit: "contain")
  }
  if captioned { block(above: 0.4em, small(item.caption)) }
})

// Two to a row. One alone has its caption beside it.
#let pictures(b) = block(above: 1.3em, grid(
  columns: (1fr, 1fr),
  column-gutter: 7mm,
  row-gutter: 6mm,
  ..if b.items.len() > 1 { b.items.map(picture) } else {
    (picture(b.items.first(), captioned: false), align(horizon, text(fill: muted, b.items.first().caption)))
  },
))

#let is-long(b) = b.rows.len() > (if b.whole { 34 } else { 18 }) or b.rows.flatten().map(str.len).sum(default: 0) + b.note.len() > 2500

// A short table stays on one page. A long one keeps its last rows together, so that none is stranded.
#let data-table(b) = block(breakable: is-long(b), above: 1.3em, {
  let last = if b.rows.len() > 18 and b.rows.slice(-4).flatten().all(cell => cell.len() < 200) { 4 } else { 0 }
  heading(level: b.level, b.title)
  set text(9pt, number-width: "tabular")
  show table.cell: it => if (it.x, it.y) in b.flagged { text(fill: accent, weight: 600, it) } else { it }
  table(
    columns: b.widths.map(w => if w == 0 { auto } else { w * 1fr }),
    align: b.numeric.map(n => if n { right } else { left }),
    // Words stand further off from a column that is only as wide as its contents.
    inset: (x, y) => (left: if x > 0 and not b.numeric.at(x) and b.widths.at(x - 1) == 0 { 12pt } else { 5pt }, right: 5pt, y: 3.8pt),
    fill: (x, y) => if b.flagged.any(cell => cell.last() == y) { rgb("#fdf3ec") },
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + muted } else { 0.4pt + rule }),
    table.header(..b.headings.map(strong)),
    ..b.rows.slice(0, b.rows.len() - last).flatten(),
    ..if last > 0 { (table.footer(repeat: false, ..b.rows.slice(-last).flatten()),) },
  )
  if b.note != "" { block(above: 0.7em, small(b.note)) }
})

#let glossary(b) = block(breakable: false, above: 1.5em, {
  show heading: set text(11pt)
  heading(b.title)
  text(8.5pt, terms(hanging-indent: 1.2em, spacing: 0.6em, ..b.items))
})

// As large as fits a box of that size.
#let within(item, width, height) = context {
  let size = measure(image(item.file, width: 10mm))
  image(item.file, alt: item.alt, width: calc.min(width, height * (size.width / size.height)))
}

#let masthead(b) = {
  grid(
    columns: (1fr, auto),
    gutter: 6mm,
    {
      let kicker = text(fill: brand, weight: 600, b.kicker)
      block(below: 0.8em, if b.at("logo", default: none) == none { kicker } else {
        grid(columns: 2, gutter: 3mm, align: horizon, within(b.logo, 45mm, 12mm), kicker)
      })
      show title: set text(if b.title.len() > 45 { 15pt } else { 20pt })
      title(b.title)
      block(above: 0.8em, text(fill: muted, b.subtitle))
    },
    block(width: 42mm, align(right, small(b.stamp.join(linebreak())))),
  )
}

#let caution-list(items) = list(marker: text(fill: accent, weight: 600)[!], ..items)

#let key-figures(figures, columns, size) = grid(
  columns: (1fr,) * columns,
  column-gutter: 4mm,
  row-gutter: 11pt,
  ..figures.map(f => block(breakable: false, {
    set par(spacing: 6pt)
    par(text(8.5pt, f.label))
    par(text(size, weight: 600, f.value) + text(fill: muted, " " + f.unit))
    par(small(f.note))
  })),
)

#let counts-table(rows) = table(
  columns: (1fr,) + (auto,) * (rows.first().len() - 1),
  align: (x, y) => horizon + if x == 0 { left } else { right },
  inset: (x, y) => (left: if x == 0 { 0pt } else { 8pt }, right: 0pt, y: 4.5pt),
  stroke: (x, y) => (bottom: if y == 0 { 0.7pt + muted } else { 0.4pt + rule }),
  table.header(..rows.first().map(cell => text(8.5pt, strong(cell)))),
  ..rows.slice(1).map(((kind, n, ..rest)) => (kind, text(11pt, fill: accent, strong(n)), ..rest)).flatten(),
)

#let part-words(p, columns: 2, size: 18pt) = {
  heading(level: 2, p.title)
  par(p.answer)
  if p.figures.len() > 0 { block(spacing: 1.2em, key-figures(p.figures, columns, size)) }
  if p.table.len() > 0 { counts-table(p.table) }
  if p.notes.len() > 0 { small(caution-list(p.notes)) }
}

#let part-picture(p) = if p.picture != none {
  block(above: 0.6em, below: 0.2em, image(p.picture.file, alt: p.picture.alt, width: 100%))
  if p.picture.caption != "" { small(p.picture.caption) }
}

#let banner(body) = block(width: 100%, fill: rgb("#e6eff3"), stroke: (left: 3pt + brand), inset: (x: 12pt, y: 10pt), body)

#let written(words) = if words != none and words.text != "" {
  show heading.where(level: 1): set text(12pt)
  show heading.where(level: 1): set block(above: 1.2em, below: 0.6em)
  heading(words.title)
  words.text.split("\n").map(par).join()
}

#let ruled(body) = block(width: 100%, stroke: (top: 0.4pt + rule), inset: (top: 10pt), above: 10pt, below: 0pt, body)
#let halves(..cells) = grid(columns: (1fr, 1fr), column-gutter: 7mm, ..cells)
#let as-panels(body) = {
  set text(9.5pt)
  set list(spacing: 0.75em)
  show heading.where(level: 2): set text(12pt, fill: brand)
  body
}

#let summary-start(b) = {
  let how-bad = b.parts.first()
  let titled-picture(p) = if p.picture != none {
    small(strong(p.picture.title))
    part-picture(p)
  }
  masthead(b)
  written(b.words)
  let finding = banner({
    show heading.where(level: 1): set text(15pt, fill: ink)
    heading(b.headline)
    set text(11pt)
    par(b.standfirst)
    for (label, verdict) in b.verdict { par(label + " " + strong(verdict)) }
  })
  block(above: 1.2em, below: 1.4em, {
    if b.picture == none { finding } else { grid(columns: (5fr, 4fr), column-gutter: 6mm, finding, titled-picture(b)) }
  })
  if b.recommendation != none { block(below: 1.4em, text(11pt, written(b.recommendation))) }
  show: as-panels
  if how-bad.picture == none { part-words(how-bad, columns: 4) } else {
    halves(part-words(how-bad), titled-picture(how-bad))
  }
  if b.yardsticks.len() > 0 {
    block(above: 10pt, terms(hanging-indent: 0pt, spacing: 0.8em, ..b.yardsticks))
  }
}

#let summary-end(b) = {
  let (_, who, when) = b.parts
  show: as-panels
  ruled(halves(part-words(who), part-words(when) + part-picture(when)))
  if b.notes.len() > 0 { ruled(small(b.notes.join(" "))) }
}

// It shrinks if it must. The pictures grow with the width, so the first guess can be too large.
#let one-page(content) = page(layout(area => {
  let body(factor) = block(width: area.width / factor, content)
  let factor = 1.0
  while measure(body(factor)).height * factor > area.height and factor > 0.3 { factor -= 0.02 }
  scale(factor * 100%, reflow: true, body(factor))
}))

#let photo(b) = block({
  block(below: 0.5em, within(b.picture, 140mm, 62mm))
  small(b.picture.title)
})

#let blanks(b) = for row in b.rows {
  block(above: 0pt, below: 0pt, grid(
    columns: row.map(cell => cell.at(1) * 1fr),
    rows: 7.6mm,
    column-gutter: 3mm,
    align: bottom,
    inset: (bottom: 2.5pt),
    stroke: (bottom: 0.5pt + muted),
    ..row.map(cell => small(cell.at(0))),
  ))
}

#let sheet(b) = {
  set text(8pt)
  let options(items) = items.join(h(1fr))
  let half = table(
    columns: (12mm, 1fr, 18mm, 14mm),
    rows: (5.5mm, 6.75mm),
    align: horizon,
    inset: (x: 3.5pt, y: 0pt),
    stroke: 0.4pt + muted,
    fill: (x, y) => if y == 0 { wash },
    table.header(..("Time", "Kind", "Exhaust", "Level, dB").map(strong)),
    ..range(b.rows).map(_ => ([], options(b.kinds), options(b.marks), [])).flatten(),
  )
  block(above: 5mm, grid(columns: (1fr, 1fr), gutter: 3mm, half, half))
}

// The measuring position, from above.
#show figure: set block(spacing: 8mm)
#let site-plan(b) = figure(
  alt: "The microphone stands " + b.along + " past the stop line and " + b.across + " from the lane center.",
  box(width: 150mm, height: 40mm, {
    let at(x, y, body) = place(top + left, dx: x * 1mm, dy: y * 1mm, body)
    let note(x, y, words) = at(x, y, text(9pt, words))
    let measure-line(x, y, dx, dy) = at(x, y, line(end: (dx * 1mm, dy * 1mm), stroke: 0.8pt + brand))
    at(0, 6, rect(width: 150mm, height: 14mm, fill: wash, stroke: (y: 0.6pt + muted)))
    at(0, 13, line(length: 150mm, stroke: (paint: muted, thickness: 0.5pt, dash: "dashed")))
    at(22, 6, rect(width: 1.4mm, height: 14mm, fill: ink))
    at(6, 10, rect(width: 13mm, height: 6mm, radius: 2mm, fill: muted))
    note(16.5, 22, "Stop line")
    note(126, 8.6, "Lane center")
    measure-line(23.4, 3.5, 76.6, 0)
    measure-line(23.4, 2.3, 0, 2.4)
    measure-line(100, 2.3, 0, 2.4)
    note(57, 0, strong(b.along))
    measure-line(100, 13, 0, 20)
    note(102, 24, strong(b.across))
    at(98, 32, circle(radius: 2mm, fill: accent))
    note(104, 32.8, "Microphone, " + b.high + " high")
  }),
)

#let kinds = (
  title: b => title(b.text),
  heading: b => heading(level: b.level, b.text),
  paragraph: b => block(sticky: b.sticky, par(b.text)),
  small: b => par(small(b.text)),
  provenance: b => par(small(b.text)),
  answer: b => block(sticky: b.sticky, width: 100%, fill: wash, stroke: (left: 3pt + brand), inset: (x: 10pt, y: 8pt), text(11pt, b.text)),
  cautions: b => caution-list(b.items),
  list: b => list(..b.items),
  terms: b => terms(hanging-indent: 1.2em, spacing: 0.75em, ..b.items),
  glossary: glossary,
  table: data-table,
  pictures: pictures,
  masthead: masthead,
  figures: b => block(spacing: 1.2em, key-figures(b.items, 4, 13pt)),
  photo: photo,
  written: b => written(b.words),
  blanks: blanks,
  sheet: sheet,
  layout: site-plan,
)
#let laid-out(blocks) = for b in blocks { kinds.at(b.kind)(b) }

// Two pages, unless the second is so short that it fits under the first. Who and when move over from a crowded first.
#let memo(summary, decision) = context {
  let (start, end) = (summary-start(summary), summary-end(summary))
  let second = if decision != none { laid-out(decision.parts) }
  let pages(body) = measure(block(width: page.width - 2 * margin.x, body)).height / (page.height - margin.top - margin.bottom)
  if second == none or 0.93 * pages(start + end + second) <= 1 {
    one-page(start + end + second)
  } else if pages(start + end) <= calc.max(1.06, pages(end + second)) {
    one-page(start + end)
    one-page(second)
  } else {
    one-page(start)
    one-page(end + second)
  }
}

#let of-kind(kind) = doc.blocks.find(b => b.kind == kind)
#if of-kind("summary") != none { memo(of-kind("summary"), of-kind("decision")) }
#laid-out(doc.blocks.filter(b => b.kind not in ("summary", "decision")))
