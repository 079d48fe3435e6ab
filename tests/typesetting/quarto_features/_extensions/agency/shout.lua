return { shout = function(words) return pandoc.Strong(pandoc.utils.stringify(words[1]):upper()) end }
