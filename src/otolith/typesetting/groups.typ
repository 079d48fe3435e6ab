// Exhibits of several parts, and the titles of tabs. Like library.typ, this must work with an older theme.

#import "theme/style.typ": exhibit, hairline, navy

// It stays on one page unless it needs more than one.
#let group(id, number, kind, short, caption, body) = {
  set figure(gap: 9pt)
  set figure.caption(position: if kind == table { top } else { bottom })
  show figure: set block(breakable: true, spacing: 0pt)
  show figure.caption: set block(spacing: 0pt)
  let whole = exhibit(id, number, kind, short, caption, block(width: 100%, align(left, body)))
  context block(width: 100%, spacing: 18pt, breakable: measure(body, width: 468pt).height > 540pt, whole)
}

#let row(widths, gap, kind, ..panels) = block(width: 100%, spacing: 10pt, breakable: kind == table, grid(
  columns: widths, column-gutter: gap, align: if kind == table { top } else { bottom }, ..panels,
))

#let panel(id, kind, title, body) = [#block(width: 100%, {
  let caption(side) = if title != none {
    set par(justify: false, leading: 0.52em)
    block(width: 100%, sticky: kind == table, spacing: 5pt, align(side, text(size: 9.5pt, title)))
  }
  if kind == table { caption(left) }
  block(width: 100%, spacing: 0pt, body)
  if kind != table { caption(center) }
})#label(id)]

#let tab(title) = block(
  width: 100%, sticky: true, above: 1.3em, below: 0.8em, inset: (bottom: 4pt), stroke: (bottom: hairline),
  text(weight: "bold", fill: navy, title),
)

#let tabs-end = block(width: 100%, above: 0.8em, below: 1.3em, stroke: (bottom: hairline))
