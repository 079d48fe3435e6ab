// Figures, tables, equations and notices. Their numbers are given, so that all formats agree.

#import "palette.typ": *

// Scripts have one size at every level and in every table, so that none is smaller than 7 pt.
#let legible(it) = if it.has("label") { it } else {
  let scripts = it.fields()
  let base = scripts.remove("base")
  for (place, script) in scripts {
    if script != none { scripts.at(place) = text(size: 10.4pt, math.script(script, cramped: false)) }
  }
  [#math.attach(base, ..scripts)<legible>]
}

#let spoken(alt, body) = {
  set math.equation(alt: alt)
  show math.attach: legible
  body
}

#let formula(id, number, alt, body) = [#block(width: 100%, breakable: false, layout(room => {
  let at(factor) = text(size: 1em * factor, spoken(alt, body))
  let fits(equation) = measure(equation).width <= room.width - 40pt
  let equation = range(20, 12, step: -1).map(step => at(step / 20)).find(fits)
  if equation == none {
    equation = scale((room.width - 40pt) / measure(at(1)).width * 100%, reflow: true, box(width: measure(at(1)).width, at(1)))
  }
  grid(columns: (1fr, auto), align: horizon, equation, if number != "" [(#number)])
}))#label(id)]

#let notice(kind, title, body) = {
  let (colour, wash) = tones.at((warning: "fail", prompt: "caution").at(kind, default: "note"))
  block(width: 100%, fill: wash, stroke: (left: 3pt + colour), inset: (x: 12pt, y: 10pt), spacing: 1.2em, {
    if title != none { block(sticky: true, below: 8pt, text(weight: "bold", fill: colour, title)) }
    body
  })
}

#let caption-text(lead, body) = block(width: 100%, sticky: true, {
  set align(left)
  set par(justify: false, leading: 0.52em)
  set text(size: 10pt)
  [#text(weight: "bold", fill: navy, lead) #body]
})

// The short caption travels with the full one, for the lists of tables and figures.
#let exhibit(id, number, kind, short, caption, body, ..options) = if number == "" {
  [#block(width: 100%, body)#label(id)]
} else {
  [#figure(body, kind: kind, numbering: (..) => number, caption: [#metadata(short)#caption], ..options)#label(id)]
}

#let chart(id, number, path, alt, width, short, caption) = {
  show figure: set block(spacing: 18pt)
  show figure.caption: set block(spacing: 0pt)
  exhibit(id, number, image, short, caption, align(center, image(path, alt: alt, width: width)))
}

#let column-label(name, unit) = {
  strong(name)
  if unit != none [ \ #text(fill: grey)[(#unit)]]
}

// As a header of the second level, a group's name is never last on a page, and repeats on the next.
#let row-group(columns, name) = table.header(
  level: 2,
  table.cell(colspan: columns, align: left, fill: white, stroke: (bottom: hairline), inset: (top: 0.8em), text(
    weight: "bold",
    fill: accent,
    name,
  )),
)

#let emphasised(style, body) = if style in tones {
  table.cell(fill: tones.at(style).last(), text(weight: "bold", fill: tones.at(style).first(), body))
} else if style == "muted" {
  text(fill: grey, body)
} else if style == "italic" {
  emph(body)
} else {
  strong(body)
}

#let head-cells(head, mark) = {
  let spanned = head.any(run => run.spanner != none)
  let (upper, lower) = ((), ())
  for run in head {
    if run.spanner == none {
      upper += run.labels.map(name => (body: name, options: (rowspan: if spanned { 2 } else { 1 })))
    } else {
      let rule = place(bottom, dy: 0.3em, line(length: 100%, stroke: 0.4pt + grey))
      upper.push((body: strong(run.spanner) + rule, options: (colspan: run.labels.len(), align: center + bottom)))
      lower += run.labels.map(name => (body: name, options: (:)))
    }
  }
  upper.first().body = mark + upper.first().body
  (upper + lower).map(cell => table.cell(fill: tint, align: bottom, ..cell.options, cell.body))
}

#let data-table(
  id, number, short, caption,
  part: 1, parts: 1, size: 9pt, lines: 0, widths: (), aligns: (), head: (), rows: (), notes: (),
) = {
  let depth = if head.any(run => run.spanner != none) { 2 } else { 1 }
  let name = context [#state("table-noun", "Table").get()~#number]
  let of-parts = if parts > 1 [ (Part #part of #parts.)]
  let start = label(id + "/" + str(part))
  // It takes no room, so that finding out where it shows cannot move the page breaks.
  let continued = place(top + left, dx: -0.4em, dy: -1.6em, context {
    if number != "" and here().page() > locate(start).page() {
      pdf.artifact(box(width: 200pt, align(left, text(size: 9pt, weight: "bold", fill: navy)[#name, continued])))
    }
  })
  let grid = {
    set text(size: size, hyphenate: false, number-type: "lining", number-width: "tabular")
    set par(justify: false, leading: 0.45em)
    set align(left)
    // A row stays whole, unless the rows are long enough to overrun a page.
    set table.cell(breakable: lines * widths.len() > 15 * rows.len())
    show raw: set text(size: calc.max(0.9 * size, 7pt))
    table(
      columns: widths,
      // Typst remembers every call of a function, which over all the cells of a large report takes 100 MB.
      align: aligns.map(each => each + top),
      inset: (x: 0.4em, y: if lines > 18 { 0.3em } else { 0.4em }),
      stroke: none,
      fill: (_, y) => if calc.odd(y - depth) { stripe },
      table.header(table.hline(stroke: 0.9pt + navy), ..head-cells(head, continued), table.hline(stroke: 0.5pt + navy)),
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
    // A table starts only where its caption, its header and some rows have room.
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
