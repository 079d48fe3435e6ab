-- All other filters have seen the whole report. Otolith now lays it out for the theme's template.

local otolith = require("./otolith")

function Pandoc(document)
  return otolith("lay-out", document)
end
