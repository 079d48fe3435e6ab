-- Lets a document other than the report quote its values, conditions, tables and figures.

local project = pandoc.path.directory(pandoc.path.directory(PANDOC_SCRIPT_FILE))

local function read(...)
  local file = io.open(pandoc.path.join({ ... }), "rb")
  if not file then
    return nil
  end
  local text = file:read("a")
  file:close()
  return text
end

local function is_report(file)
  return pandoc.path.filename(file) == "index.qmd" and read(pandoc.path.directory(file), "theme", "quote.lua") ~= nil
end

-- Quarto gives _variables.yml only to the documents that _quarto.yml lists.
local function add_variables(meta)
  local text = read(project, "_variables.yml") or read(project, "_variables.yaml")
  if text and not meta["_quarto-vars"] then
    text = text:gsub("^\239\187\191", ""):gsub("^%s*%-%-%-", ""):gsub("^%s*\n", "")
    meta["_quarto-vars"] = pandoc.read("---\n" .. text .. "\n---\n", "markdown").meta
  end
end

-- A quick look, which spares most other documents the start of Python.
local function may_quote(tree)
  local signs = { '["when",', '["unless",', '["block",', '["exhibit",', '"citationId"', "{{<", "current_results" }
  local text = tree .. (read(quarto.doc.input_file) or "")
  return pandoc.List(signs):find_if(function(sign)
    return text:find(sign, 1, true)
  end)
end

local function with_quotations(tree)
  local about = pandoc.json.encode({
    file = quarto.doc.input_file,
    format = FORMAT,
    slide_level = PANDOC_WRITER_OPTIONS.slide_level or 2,
    output_file = PANDOC_STATE.output_file or "",
    output_folder = quarto.project.output_directory or project,
  })
  return pandoc.system.with_temporary_directory("otolith", function(folder)
    local handover = pandoc.path.join({ folder, "tree.json" })
    local file = assert(io.open(handover, "wb"))
    file:write(about:sub(1, -2), ', "tree": ', tree, "}")
    file:close()
    local succeeded, failure = pandoc.system.with_working_directory(project, function()
      return pcall(pandoc.pipe, "otolith", { "quarto-quote", handover }, "")
    end)
    if not succeeded and type(failure) ~= "table" then -- otherwise Otolith has said why
      io.stderr:write("The command otolith cannot be started. Activate the environment that has it.\n")
    end
    return succeeded and pandoc.read(read(handover), "json")
  end)
end

-- PowerPoint's alt text ends with an image's address, which would be the whole image.
local function with_short_address(image)
  if image.classes:includes("quoted-image") then
    local media_type, content = pandoc.mediabag.fetch(image.src)
    image.src = pandoc.utils.sha1(content):sub(1, 12) .. "." .. media_type:match("%a+$")
    pandoc.mediabag.insert(image.src, media_type, content)
    return image
  end
end

function Pandoc(document)
  if is_report(quarto.doc.input_file) or document.meta["otolith-quoted"] then
    return nil
  end
  document.meta["otolith-quoted"] = true -- the project and a header may each name this filter
  add_variables(document.meta)
  local tree = pandoc.write(document, "json")
  if not may_quote(tree) then
    return document
  end
  local quoted = with_quotations(tree) or os.exit(2)
  return FORMAT == "pptx" and quoted:walk({ Image = with_short_address }) or quoted
end
