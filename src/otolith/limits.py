"""The most that Otolith reads. Each limit is far above real use, and what exceeds one is refused at once."""

YEARS = 500  # of the model
AGE = 200
FLEETS = 100
INDICES = 200
LENGTH_BINS = 2_000

MB = 1_000_000
FILE_BYTES = 500 * MB
UNPACKED_BYTES = 1_000 * MB  # of a workbook
COMPRESSION = 200  # of a workbook's large parts; those of real tables are near 10
ROWS = 2_000_000
COLUMNS = 2_000
CELLS = 60_000_000
COLUMN_CHARACTERS = 100_000_000  # a text column's rows times its longest cell

SETTINGS_BYTES = 2 * MB
YAML_DEPTH = 30
YAML_VALUES = 200_000  # with every alias written out
