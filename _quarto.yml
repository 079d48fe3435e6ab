project:
  type: default
  # index.qmd is the report. Any other document that you list is rendered as in any Quarto project.
  render:
    - index.qmd
  output-dir: _typeset/output
  # The first step runs the analysis, exactly as `otolith render` does.
  pre-render: otolith quarto-pre-render
  post-render: otolith quarto-post-render

# This lets the other documents that are listed quote the report, in whatever folder they lie.
filters:
  - at: pre-ast
    path: theme/quote.lua

# The pre-render step lists here the files that `quarto preview` watches. As `resources`, they would be copied.
metadata-files:
  - _typeset/watched.yml
