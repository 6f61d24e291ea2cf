"""Sizes well above any real survey. Input beyond them is refused before the slow work starts."""

FILE_BYTES = 200_000_000
UNPACKED_WORKBOOK_BYTES = 1_000_000_000
CELLS = 50_000_000
SETS = 1_000_000
YEARS = 300
MODEL_COLUMNS = 2_500
REPLICATES = 100_000
INDEX_TABLE_ROWS = 10_000
