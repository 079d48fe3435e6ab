// The look of the PDF. Otolith writes the report as calls to `report`, `section` and the functions of exhibits.typ.

#import "palette.typ": *
#import "exhibits.typ": *
#import "front.typ": contents, lists, title-page

#let new-page() = pagebreak(weak: true)

#let landscape(body) = {
  set page(flipped: true, margin: (x: 54pt, top: 68pt, bottom: 58pt))
  body
}

#let section(id, number, level, title) = {
  // The sections of an appendix have bookmarks, but would crowd the contents.
  let listing = if level > 1 and number.starts-with(regex("[A-Z]")) { (outlined: false, bookmarked: true) } else { (:) }
  [#heading(level: level, numbering: if number != "" { (..) => number }, ..listing, title)#label(id)]
}

#let reference(id, body) = {
  set par(justify: false)
  [#block(spacing: 0.9em, par(hanging-indent: 1.5em, body))#label(id)]
}

#let running-header(title, draft) = context {
  let chapters = query(heading.where(level: 1, bookmarked: auto))
  let begun = chapters.filter(chapter => chapter.location().page() <= here().page())
  let current = begun.find(chapter => chapter.location().page() == here().page())
  if current == none { current = begun.at(-1, default: none) }
  set text(font: sans, size: 7.5pt, fill: grey, hyphenate: false)
  set par(justify: false)
  block(stroke: (bottom: hairline), inset: (bottom: 5pt), grid(
    columns: (3fr, auto, 2fr),
    column-gutter: 10pt,
    align: (left + bottom, bottom, right + bottom),
    title, if draft { draft-mark }, if current != none { current.body },
  ))
}

#let running-footer = context align(right, text(font: sans, size: 7.5pt, fill: grey)[
  Page #counter(page).display() of #counter(page).final().first()
])

#let running-text(language, region, body) = {
  set text(font: serif, size: 11pt, fill: ink, lang: language, region: region)
  set par(justify: true, leading: 0.62em, spacing: 1.05em)
  set smartquote(enabled: false)
  // This size keeps subscripts above 7 pt in the smallest tables.
  set sub(typographic: false, size: 5.8pt + 0.17em, baseline: 0.17em)
  set super(typographic: false, size: 5.8pt + 0.17em, baseline: -0.33em)
  set list(indent: 0.6em, marker: text(fill: accent)[•])
  set enum(indent: 0.6em)
  set figure(gap: 6pt)
  show raw: set text(size: 8.5pt)
  show link: set text(fill: accent)
  show footnote.entry: set text(size: 9pt)
  body
}

#let report(plain-title: "", running-title: [], authors: "", paper: "letter", language: "en", region: none, ..front, body) = {
  let draft = front.named().draft
  set document(title: plain-title, author: if authors == "" { () } else { authors }, date: none)
  // The text is 468 pt wide on either paper, which is the width that tables and figures are fitted to.
  set page(
    paper: if paper == "a4" { "a4" } else { "us-letter" },
    margin: (x: if paper == "a4" { 63.6pt } else { 72pt }, top: 74pt, bottom: 66pt),
    numbering: "1",
    header: running-header(running-title, draft),
    footer: running-footer,
  )
  show: running-text.with(language, region)

  show heading: set text(fill: navy, hyphenate: false, size: 11pt)
  show heading: set par(justify: false)
  show heading: set block(above: 1.5em, below: 0.8em)
  show heading.where(level: 1): set text(size: 19pt)
  show heading.where(level: 2): set text(size: 13.5pt)
  show heading.where(level: 3): set text(size: 11.5pt)
  show heading: it => block(
    sticky: true,
    width: 100%,
    ..if it.level == 1 { (stroke: (bottom: 1pt + accent), inset: (bottom: 7pt)) },
    {
      if it.numbering != none [#text(fill: accent, (it.numbering)())#h(0.45em) ]
      it.body
    },
  )
  show figure.caption: it => caption-text(it.supplement + [~] + (it.numbering)() + [.], it.body)

  title-page(..front)
  contents()
  pagebreak(weak: true)
  body
  context if query(figure) != () { pagebreak(weak: true) }
  lists()
}
