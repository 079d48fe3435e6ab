-- A Pandoc reader that takes a JSON list of Markdown texts and gives one div for each.

local dialect = "markdown-auto_identifiers-implicit_header_references-raw_tex-latex_macros"
  .. "-yaml_metadata_block-pandoc_title_block-example_lists-native_divs-native_spans"

function Reader(input)
  local divisions = pandoc.List()
  for _, text in ipairs(pandoc.json.decode(tostring(input))) do
    divisions:insert(pandoc.Div(pandoc.read(text, dialect).blocks))
  end
  return pandoc.Pandoc(divisions)
end
