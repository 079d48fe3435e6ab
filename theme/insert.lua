-- Insert the assembled report after Quarto's own filters, so that none of them reads literal text as a shortcode.

function Pandoc(document)
  local format = FORMAT:match("^html") or FORMAT
  local file = io.open(pandoc.path.join({ quarto.project.directory or ".", "_typeset", "input", format .. ".json" }), "rb")
  if not file then
    io.stderr:write("No report is assembled for " .. format .. ". Quarto renders typst and html; ",
      "for Word, run: otolith render --to docx\n")
    os.exit(2)
  end
  local report = pandoc.read(file:read("a"), "json")
  file:close()
  for name, value in pairs(report.meta) do
    document.meta[name] = value
  end
  return pandoc.Pandoc(report.blocks, document.meta)
end
