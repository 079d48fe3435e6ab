-- Insert the assembled report after Quarto's own filters, so that none of them reads literal text as a shortcode.

function Pandoc(document)
  local format = FORMAT:match("^html") or FORMAT
  if format == "docx" then
    return document -- the post-render step writes the Word file
  end
  local file = io.open(pandoc.path.join({ quarto.project.directory or ".", "_typeset", "input", format .. ".json" }), "rb")
  if not file then
    io.stderr:write("No report is assembled for " .. format .. ". Use --to html, --to docx, or --to typst for a PDF.\n")
    os.exit(2)
  end
  local report = pandoc.read(file:read("a"), "json")
  file:close()
  for name, value in pairs(report.meta) do
    document.meta[name] = value
  end
  return pandoc.Pandoc(report.blocks, document.meta)
end
