# This lets a document in this folder quote the report even if _quarto.yml does not list it.
# It does nothing to the report itself.
filters:
  - at: pre-ast
    path: theme/quote.lua
