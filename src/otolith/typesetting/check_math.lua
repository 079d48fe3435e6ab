-- Pandoc prints TeX that it cannot read as it stands, and carries on. This turns such math into code, to be reported.

function Math(math)
  local written = pandoc.write(pandoc.Pandoc(pandoc.Plain(math)), "html", { html_math_method = "mathml" })
  if not written:find("<math", 1, true) then
    return pandoc.Code(math.text)
  end
end
