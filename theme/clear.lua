-- Quarto would only warn of the values and references that the pre-render step has already resolved.

function Pandoc(document)
  return pandoc.Pandoc({}, document.meta)
end
