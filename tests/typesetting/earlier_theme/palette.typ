// The fonts and colours of the PDF. report.css holds the same colours for the web page.

#let serif = ("Libertinus Serif", "STIXGeneral", "DejaVu Sans")
#let sans = ("DejaVu Sans",)

#let ink = rgb("#1b2329")
#let navy = rgb("#12344d")
#let accent = rgb("#0b6489")
#let grey = rgb("#56636d")
#let tint = rgb("#e6eff4")
#let stripe = rgb("#f5f8fa")
#let hairline = 0.4pt + rgb("#b4c1ca")

// Each pair is a colour for text and the wash behind it.
#let tones = (
  note: (accent, rgb("#eef5f9")),
  pass: (rgb("#14603d"), rgb("#e2f2e9")),
  fail: (rgb("#a12217"), rgb("#fbe9e6")),
  caution: (rgb("#774f00"), rgb("#fdf3d9")),
)

#let draft-mark = text(font: sans, weight: "bold", fill: tones.fail.first())[DRAFT]
