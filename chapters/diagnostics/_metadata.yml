# Quarto reads this only when a file here is rendered alone, which the filter then refuses.
filters: [../../theme/alone.lua]
