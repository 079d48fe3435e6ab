// What Otolith's page layout needs beyond the theme. A project keeps its own theme, which may be older than this file.

#import "theme/style.typ": exhibit, grey

// One table as several side by side. Each is tagged as a table of its own, so a screen reader takes them in order.
#let panels(id, number, short, caption, widths: (), size: 9pt, notes: (), ..tables) = {
  set figure.caption(position: top)
  show figure: set block(spacing: 0pt)
  block(width: 100%, breakable: false, spacing: 18pt, exhibit(id, number, table, short, caption, block(width: 100%, {
    set align(left)
    grid(columns: widths, column-gutter: 1fr, ..tables)
    if notes != () {
      set par(justify: false, leading: 0.45em)
      set text(size: calc.max(size - 1pt, 7.5pt), fill: grey)
      block(above: 0.8em, inset: (x: 0.4em), notes.join(linebreak()))
    }
  })))
}

#let mark = [#metadata(none)<otolith-mark>]
#let strut = block(height: 0pt, width: 100%)

// Marks the end of what came before, the top of the body, and the end of the space below it.
#let gauge(width, body) = block(width: width, spacing: 0pt, {
  mark
  strut
  mark
  body
  mark
  strut
})

#let room = layout(size => [#metadata(size.height.pt())<otolith-size>])

#let line-sizes = context for sample in ([x], [x \ x]) [#metadata(measure(block(par(sample))).height.pt())<otolith-size>]

#let readings = context [#metadata((
  sizes: query(<otolith-size>).map(each => each.value),
  marks: query(<otolith-mark>).map(each => each.location().position().y.pt()),
))<otolith-readings>]
