// The PDF's look. Pandoc fills this template, so a dollar sign must be written twice.
// Libertinus comes inside Typst, so the pages are the same on every computer.
#let navy = rgb("#12425f")
#let grey = rgb("#5c6670")
#let rule = rgb("#d3d9de")

#set document(title: [$title$: $subtitle$], keywords: "$for(keywords)$$keywords$$endfor$")
#set text(font: "Libertinus Serif", size: 11pt, lang: "$if(text-lang)$$text-lang$$else$en$endif$", fill: rgb("#222222"))
$if(text-region)$
#set text(region: "$text-region$")
$endif$
#set par(leading: 0.62em, spacing: 1.15em)
#set list(indent: 0.3em, body-indent: 0.6em, spacing: 0.75em)
#set page(
  paper: "a4",
  margin: (x: 25mm, top: 22mm, bottom: 26mm),
  footer: context {
    set text(size: 8.5pt, fill: grey)
    grid(
      columns: (1fr, 6em), align: (left, right), inset: (top: 6pt), stroke: (top: 0.4pt + rule),
      [$footer$], counter(page).display("1 of 1", both: true),
    )
  },
)

#show heading: set text(fill: navy)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(size: 16pt)
#show heading.where(level: 2): set text(size: 12.5pt)
#show link: set text(fill: rgb("#005a8d"))
#show raw: set text(size: 8.5pt)

// A range of numbers stays on one line.
#show regex("[0-9][0-9,.]*–[0-9,.]*[0-9]"): box
// A checksum or a path may break anywhere, or it would run into the margin.
#let breakable(word) = word.text.clusters().map(box).join()
#show regex("[[:alnum:]_]{45,}"): breakable

#set table(
  inset: (x: 4pt, y: 4.2pt),
  stroke: (_, y) => (bottom: if y == 0 { 0.7pt + navy } else { 0.4pt + rule }),
  fill: (_, y) => if y == 0 { rgb("#eef3f7") },
)
#set table.hline(stroke: 0.7pt + navy)
#set table.cell(breakable: false)
#show table: set text(size: 9.5pt)
#show table: set par(leading: 0.5em)
#show table.cell.where(y: 0): set text(weight: "bold", fill: navy)
#show table: body => {
  show regex("[[:alnum:]_]{24,}"): breakable
  body
}
#show figure.where(kind: table): set block(breakable: true)

#let caption-text(body) = {
  set text(size: 9.5pt)
  set par(leading: 0.55em)
  show strong: set text(fill: navy)
  body
}

#let captioned-figure(anchor, caption, body) = block(breakable: false, above: 1.5em, below: 1.5em)[
  #metadata(none)#anchor
  #block(below: 0.7em, body)
  #caption-text(caption)
]

// A short table stays on one page; a long one breaks and repeats its header.
#let captioned-table(anchor, caption, body) = context block(
  breakable: measure(body, width: 160mm).height > 85mm, above: 1.5em, below: 1.5em,
  {
    block(sticky: true, below: 0.7em)[#metadata(none)#anchor#caption-text(caption)]
    body
  },
)

#let boxed(edge, fill, body) = block(
  width: 100%, inset: (x: 12pt, y: 11pt), above: 1.2em, below: 1.2em,
  fill: fill, stroke: (left: 3pt + edge), body,
)
#let advice(body) = boxed(rgb("#0072b2"), rgb("#e8f2f8"), text(size: 12pt, body))
#let caution(body) = boxed(rgb("#e69f00"), rgb("#fdf5e3"), text(size: 10pt, body))

// A short list stays together, so that no stray line gets a page of its own.
#let references(body) = {
  set text(size: 9pt)
  set par(hanging-indent: 1.5em, spacing: 0.8em)
  context block(breakable: measure(body, width: 160mm).height > 100mm, body)
}

#let contents() = {
  show outline.entry.where(level: 1): set block(above: 0.9em)
  show link: set text(fill: navy)
  set outline.entry(fill: repeat(text(fill: grey)[.], gap: 0.3em))
  outline(title: [Contents], depth: 2, indent: 1.1em)
}

// Names that pandoc's output expects.
#let horizontalrule = line(length: 100%, stroke: 0.4pt + rule)
$if(highlighting-definitions)$
$highlighting-definitions$
$endif$

#block(width: 100%, below: 1.4em, inset: (bottom: 11pt), stroke: (bottom: 1.2pt + navy))[
  #set par(leading: 0.45em, spacing: 0.95em)
  #text(size: 21pt, weight: "bold", fill: navy)[$title$]

  #text(size: 13pt, fill: grey)[$subtitle$]
]

$body$
