-- Hands Quarto's tree to one step of Otolith, and gives back what that makes of it.

local function stop(message)
  io.stderr:write(message)
  os.exit(2)
end

return function(step, document)
  local project = quarto.project.directory or "."
  local file = io.open(pandoc.path.join({ project, "_typeset", "input", "handover.json" }), "rb")
  if not file then
    stop('The report is not prepared. _quarto.yml needs "pre-render: otolith quarto-pre-render".\n')
  end
  local python = pandoc.json.decode(file:read("a")).python
  file:close()

  local arguments = { "-P", "-m", "otolith.typesetting.quarto_filters", step, project, FORMAT }
  local succeeded, tree = pcall(pandoc.pipe, python, arguments, pandoc.write(document, "json"))
  if not succeeded then
    stop(type(tree) == "table" and "" or tostring(tree) .. "\n") -- Otolith says itself why it stops
  end
  local report = pandoc.read(tree, "json")
  for name, value in pairs(report.meta) do
    document.meta[name] = value
  end
  return pandoc.Pandoc(report.blocks, document.meta)
end
