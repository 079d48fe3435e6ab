-- A chapter that Quarto renders alone would lack its values, blocks and texts, and would ignore its conditions.

function Pandoc()
  local name = pandoc.path.filename(quarto.doc.input_file)
  io.stderr:write(name .. ": a chapter cannot be rendered alone. In the project's folder, run: quarto render\n")
  os.exit(2)
end
