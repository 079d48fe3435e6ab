// The title page, the contents and the lists of tables and figures.

#import "palette.typ": *
#import "exhibits.typ": notice

// Each text comes as a list, which is empty if the report has no such text.
#let title-page(
  title: (), subtitle: (), data-years: (), date: (), prepared-by: (), statement: (),
  notices: (), warnings: (), logo: none, draft: false,
) = page(
  header: if draft { align(right, text(size: 13pt, draft-mark)) },
  footer: none,
  margin: (top: 80pt),
  background: place(top, pdf.artifact(stack(
    rect(width: 100%, height: 34pt, fill: navy),
    rect(width: 100%, height: 4pt, fill: accent),
  ))),
  {
    set par(justify: false)
    set text(hyphenate: false)
    if logo != none {
      layout(room => {
        let wide = measure(image(logo.path, height: 60pt)).width > room.width
        image(logo.path, alt: logo.alt, ..if wide { (width: 100%) } else { (height: 60pt) })
      })
    }
    v(2fr)
    show std.title: set text(size: 32pt, fill: navy)
    show std.title: set par(leading: 0.42em)
    std.title(title.join())
    for line in subtitle { block(above: 20pt, text(size: 18pt, fill: accent, line)) }
    block(above: 24pt, below: 24pt, line(length: 72pt, stroke: 2.5pt + accent))
    let facts = (Data: data-years, Date: date, "Prepared by": prepared-by, Estimates: statement)
    grid(
      columns: (92pt, 1fr),
      row-gutter: 14pt,
      ..for (name, lines) in facts {
        if lines != () {
          (pad(top: 2pt, text(font: sans, size: 8pt, fill: grey, upper(name))), text(size: 12pt, lines.join(linebreak())))
        }
      },
    )
    if warnings != () {
      v(16pt)
      notice("warning", [Warning], text(size: 12pt, weight: "bold", warnings.join(parbreak())))
    }
    v(3fr)
    if notices != () {
      set text(size: if notices.len() > 2 { 9.5pt } else { 11pt })
      notice("note", none, notices.join(parbreak()))
    }
  },
)

// PDF/UA needs the tags that only `indented` gives an entry.
#let entry(it, gutter, number, title) = link(it.element.location(), {
  set text(fill: ink)
  set par(justify: false, leading: 0.5em)
  it.indented(box(width: gutter, number), gap: 0pt, {
    [#title ]
    box(width: 1fr, repeat(gap: 3pt, text(fill: grey, weight: "regular")[.]))
    sym.wj
    box(width: 20pt, align(right, it.page()))
  })
})

#let number(element) = if element.numbering != none { (element.numbering)().trim("Appendix ") }

// Contents too long for one column take two, so that they stay on one page.
#let contents() = {
  show outline.entry: it => if it.level == 1 {
    block(above: 11pt, below: 6pt, text(weight: "bold", entry(it, 26pt, number(it.element), it.element.body)))
  } else {
    block(spacing: 6pt, text(size: 10.5pt, entry(it, 26pt, number(it.element), it.element.body)))
  }
  heading(outlined: false, bookmarked: true)[Contents]
  context {
    let entries = query(heading.where(outlined: true)).filter(each => each.level <= 2)
    if entries.len() <= 36 { outline(title: none, depth: 2, indent: 26pt) } else {
      // The appendices start the second column, unless the chapters already run into it.
      let first = entries.slice(0, 37).find(each => number(each) == "A")
      columns(2, gutter: 22pt, if first == none { outline(title: none, depth: 2, indent: 0pt) } else {
        let headings = selector(heading)
        outline(title: none, depth: 2, indent: 0pt, target: headings.before(first.location(), inclusive: false))
        colbreak(weak: true)
        outline(title: none, depth: 2, indent: 0pt, target: headings.after(first.location()))
      })
    }
  }
}

// They close the report.
#let lists() = {
  show outline.entry: it => {
    let short = it.element.caption.body.children.first().value
    block(spacing: 5pt, text(size: 10pt, entry(it, 28pt, number(it.element), short)))
  }
  for (name, kind) in (Tables: table, Figures: image) {
    let listed = figure.where(kind: kind, outlined: true)
    context if query(listed) != () {
      // The title must not be left alone at the foot of a page.
      block(breakable: false, height: 110pt, spacing: 0pt)
      v(-110pt)
      heading[List of #lower(name)]
      outline(title: none, target: listed, indent: 0pt)
    }
  }
}
