-- Quarto has read the chapters and run their cells. Otolith adds its values, tables and figures, and numbers all.

local otolith = require("./otolith")

function Pandoc(document)
  return otolith("assemble", document)
end
