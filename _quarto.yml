project:
  type: default
  render:
    - index.qmd
  output-dir: _typeset/output
  pre-render: otolith quarto-pre-render
  post-render: otolith quarto-post-render

# The pre-render step assembles the chapters, with their numbers and references, exactly as `otolith render` does.
filters:
  - at: pre-ast
    path: theme/clear.lua
  - at: post-finalize
    path: theme/insert.lua

wrap: none

format:
  typst:
    template: theme/report.typ
    font-paths: _typeset/input/fonts
    pdf-standard: ua-1
  html:
    template: theme/report.html
    theme: none
    minimal: true
    html-math-method: mathml
