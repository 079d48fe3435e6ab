// The look of the advisory summary. Each part between page breaks is one sheet, shrunk if it would not fit.

#import "style.typ": *
#import "exhibits.typ"

#let new-page() = metadata("new-page")

#let data-table(..arguments, size: 9pt, lines: 0) = {
  v(-8pt)
  exhibits.data-table(..arguments, size: calc.min(size, 8.5pt), lines: 0)
  v(-8pt)
}

#let sheet(body) = layout(room => {
  let at(zoom) = block(width: room.width / zoom, body)
  let zoom = 1.0
  while zoom * measure(at(zoom)).height > room.height { zoom *= 0.98 }
  place(top + left, scale(zoom * 100%, origin: top + left, at(zoom)))
})

#let sheets(plain-title: "", running-title: [], authors: "", paper: "letter", language: "en", region: none, ..front, body) = {
  set document(title: plain-title, author: if authors == "" { () } else { authors }, date: none)
  set page(
    paper: if paper == "a4" { "a4" } else { "us-letter" },
    margin: (x: if paper == "a4" { 63.6pt } else { 72pt }, top: 42pt, bottom: 48pt),
    header: if front.named().draft { align(right, draft-mark) },
    footer: running-footer,
  )
  show: running-text.with(language, region)
  set text(size: 9.5pt)
  set par(leading: 0.5em, spacing: 0.8em)
  show heading: set text(fill: navy, size: 11pt)
  show heading: set block(above: 1em, below: 0.55em)
  show heading.where(level: 1): set text(size: 17pt)
  show heading.where(level: 1): set block(width: 100%, stroke: (bottom: 1pt + accent), inset: (bottom: 7pt))
  show figure.caption: it => {
    set align(left)
    text(size: 9pt)[#text(weight: "bold", fill: navy)[#it.supplement~#(it.numbering)().] #it.body]
  }
  body.children.split(new-page()).map(part => sheet(part.join())).join(pagebreak())
}
