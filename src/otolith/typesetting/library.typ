// What Otolith's page layout needs beyond the theme. A project keeps its own theme, which may be older than this file.

#import "theme/style.typ": accent, caption-text, emphasised, exhibit, grey, hairline, navy, stripe, tint, tones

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

// A cell as its author has styled it. `usual` holds the options of a cell of its kind, which the author's override.
#let styled(body, usual, colour: none, bold: false, italic: false, indent: 0em, align: none, ..options) = {
  if bold { body = strong(body) }
  if italic { body = emph(body) }
  if colour != none { body = { show link: set text(fill: colour); text(fill: colour, body) } }
  if indent != 0em { body = pad(left: indent, body) }
  if align != none { usual.align = align + usual.at("align", default: top).y }
  table.cell(..usual + options.named(), body)
}

#let styled-cell(emphasis, body, ..look) = {
  if emphasis == "" { return styled(body, (:), ..look) }
  let shown = emphasised(emphasis, body)
  if shown.func() == table.cell { styled(shown.body, (fill: shown.fill), ..look) } else { styled(shown, (:), ..look) }
}

#let styled-group(columns, name, ..look) = table.header(level: 2, styled(
  strong(name),
  (colspan: columns, align: left + top, fill: white, stroke: (bottom: hairline)),
  colour: accent,
  ..look,
))

#let spanner(name, columns, ..look) = {
  let rule = place(bottom, dy: 0.3em, line(length: 100%, stroke: 0.4pt + look.at("colour", default: grey)))
  styled(if name == none [] else { strong(name) + rule }, (colspan: columns, align: center + bottom, fill: tint), ..look)
}

#let column-head(name, unit, ..look) = {
  let below = if unit != none [ \ #text(fill: look.at("colour", default: grey))[(#unit)]]
  styled(strong(name) + below, (align: bottom, fill: tint), ..look)
}

// As the theme's data-table, with what that cannot set: titles, and a header of any depth in its author's colours.
#let styled-table(
  id, number, short, caption,
  part: 1, parts: 1, size: 9pt, lines: 0, widths: (), aligns: (), head: (), rows: (), notes: (),
  title: none, subtitle: none,
) = {
  let name = context [#state("table-noun", "Table").get()~#number]
  let of-parts = if parts > 1 [ (Part #part of #parts.)]
  let start = label(id + "/" + str(part))
  let continued = place(top + left, dx: -0.4em, dy: -1.6em, context {
    if number != "" and here().page() > locate(start).page() {
      pdf.artifact(box(width: 200pt, align(left, text(size: 9pt, weight: "bold", fill: navy)[#name, continued])))
    }
  })
  // Without labels, a row of no height carries the word "continued".
  let (first, ..others) = if head == () { (table.cell(colspan: widths.len(), inset: (y: 0pt))[],) } else { head.flatten() }
  let options = first.fields()
  let marked = continued + options.remove("body")
  let grid = {
    set text(size: size, hyphenate: false, number-type: "lining", number-width: "tabular")
    set par(justify: false, leading: 0.45em)
    set align(left)
    set table.cell(breakable: lines * widths.len() > 15 * rows.len())
    show raw: set text(size: calc.max(0.9 * size, 7pt))
    if part == 1 and title != none { block(sticky: true, spacing: 6pt, text(size: 10pt, weight: "bold", title)) }
    if part == 1 and subtitle != none { block(sticky: true, spacing: 6pt, text(size: 9.5pt, fill: grey, subtitle)) }
    table(
      columns: widths,
      align: aligns.map(each => each + top),
      inset: (x: 0.4em, y: if lines > 18 { 0.3em } else { 0.4em }),
      stroke: none,
      fill: (_, y) => if y > 0 and calc.odd(y - calc.max(head.len(), 1)) { stripe },
      table.header(
        table.hline(stroke: 0.9pt + navy), table.cell(..options, marked), ..others, table.hline(stroke: 0.5pt + navy),
      ),
      ..rows,
      table.hline(stroke: 0.9pt + navy),
      ..if notes != () {
        let small = text(size: calc.max(size - 1pt, 7.5pt), fill: grey, notes.join(linebreak()))
        (table.footer(repeat: false, table.cell(colspan: widths.len(), align: left, fill: none, inset: (top: 0.7em), small)),)
      },
    )
  }
  set figure.caption(position: top)
  show figure: set block(breakable: true, spacing: 0pt)
  let breakable = lines > 18
  if breakable {
    block(breakable: false, height: 110pt, width: 100%, above: 18pt, below: 0pt)
    v(-110pt)
  }
  block(width: 100%, breakable: breakable, above: if breakable { 0pt } else { 18pt }, below: 18pt, {
    [#metadata(none)#start]
    if part == 1 {
      exhibit(id, number, table, short, caption + of-parts, block(width: 100%, grid))
    } else {
      if number != "" { block(sticky: true, below: 6pt, caption-text([#name, continued.], [#short.#of-parts])) }
      grid
    }
  })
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
