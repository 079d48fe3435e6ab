project:
  type: default
  render:
    - index.qmd
  output-dir: _typeset/output
  pre-render: otolith quarto-pre-render
  post-render: otolith quarto-post-render
  # `quarto preview` renders again when one of these changes. A render writes none of them.
  resources:
    - /chapters/**
    - /theme/**
    - /analysis/*.*
    - /data/*/*.*
    - /data/*/text/**
    - /data/*/extra/**

# The pre-render step assembles the chapters, with their numbers and references, exactly as `otolith render` does.
filters:
  - at: pre-ast
    path: theme/clear.lua
  - at: post-finalize
    path: theme/insert.lua

wrap: none

# A preview shows the first format.
format:
  html:
    template: theme/report.html
    theme: none
    minimal: true
    html-math-method: mathml
  typst:
    template: theme/report.typ
    font-paths: _typeset/input/fonts
    pdf-standard: ua-1
