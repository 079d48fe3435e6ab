"""The rules of each example that reproduces a published assessment."""

from support.printed import king_mackerel, red_grouper, red_porgy_2002, red_porgy_2006, snowy_grouper

EXAMPLES = {
    "king-mackerel-atlantic-2008": king_mackerel.TABLES,
    "king-mackerel-gulf-2008": king_mackerel.TABLES,
    "red-grouper-2009": red_grouper.TABLES,
    "red-porgy-2002": red_porgy_2002.TABLES,
    "red-porgy-2006": red_porgy_2006.TABLES,
    "snowy-grouper-2020": snowy_grouper.TABLES,
}
