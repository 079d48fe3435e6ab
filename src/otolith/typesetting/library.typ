// What Otolith's page layout needs beyond the theme. A project keeps its own theme, which may be older than this file.

#import "theme/style.typ": accent, exhibit, grey, hairline, navy, tones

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

// Topics beside their sentences, in a frame. Typst cannot tag a row's header, so this is a list whose labels are the
// topics, which a screen reader announces in the same way. It stays on one page unless it needs more than one.
#let boxed(id, title, size: 10pt, topic-width: 80pt, notes: (), rows: ()) = {
  let gap = 6pt
  let sentences((topic, body, style)) = block(width: 100%, {
    place(top + left, dx: -topic-width, dy: -gap, pdf.artifact(line(length: 100% + topic-width, stroke: hairline)))
    if style in tones { text(weight: "bold", fill: tones.at(style).first(), body) }
    else if style == "bold" { strong(body) }
    else if style == "italic" { emph(body) }
    else if style == "muted" { text(fill: grey, body) }
    else { body }
  })
  let topic(number) = block(width: topic-width - 8pt, text(weight: "bold", fill: navy, rows.at(number - 1).first()))
  let frame(breakable) = block(
    width: 100%, breakable: breakable, fill: tones.note.last(), stroke: 1pt + accent, radius: 2pt, inset: 10pt,
    {
      set text(size: size, hyphenate: false)
      set par(justify: false, leading: 0.52em)
      block(sticky: true, below: 2 * gap + 2pt, text(size: 1.2em, weight: "bold", fill: navy, title))
      enum(numbering: topic, number-align: top + left, indent: 0pt, body-indent: 8pt, spacing: 2 * gap, ..rows.map(sentences))
      if notes != () { block(above: 2 * gap, text(size: 0.85em, fill: grey, notes.join(linebreak()))) }
    },
  )
  [#block(width: 100%, spacing: 14pt, context frame(measure(frame(false), width: 468pt).height > 560pt))#label(id)]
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
