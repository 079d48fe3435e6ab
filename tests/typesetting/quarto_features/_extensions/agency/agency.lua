function Str(word)
  return pandoc.Str((word.text:gsub("fishermen", "fishers")))
end

function Div(division)
  if division.classes:includes("internal") then
    return {}
  end
end
