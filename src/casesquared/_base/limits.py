"""The stated limits, each well above real use. Past them, input is refused at once. See docs/input.md."""

MAX_LEVELS = 500
"""Levels in one categorical covariate."""

MAX_RATIO = 100
"""Marginal cases matched to one narrow case."""

MAX_GRID = 10_000
"""Combinations of Γ, Θ and Δ in one analysis."""

MAX_BIAS = 1e18
"""Each of Γ, Θ and Δ."""

MIN_ALPHA = 1e-15

MAX_POWER = 0.999
"""The power that a study may be planned for."""

MAX_CASES = 100_000_000
"""Cases in the tables of one study."""

MAX_EXPANDED = 10_000_000
"""Tallied cases, where an analysis needs a row for each."""

MAX_SUBGROUPS = 100

MAX_EXPOSURES = 500

MAX_COPIES = 500
"""Imputed copies in one file."""

MAX_CALIBRATION_TERMS = 1_000
"""Levels and numeric columns in the calibration model."""

MAX_SIMULATED = 10_000_000
"""Cases in a simulated registry."""

MAX_SEED = 2**32 - 1

MAX_UNPACKED_BYTES = 2 * 2**30
"""The size of a file once it is unpacked."""

MAX_CELLS = 200_000_000
"""Rows times columns in one file."""

MAX_SHEET_CELLS = 50_000_000
"""Rows times columns in one sheet of a workbook, which is held in memory cell by cell."""

MAX_SPARSE_CELLS = 5_000_000
"""The same, where fewer than one cell in a hundred is filled."""

MAX_R_TEXTS = 10_000_000
"""Cells of text in an R file, each of which takes some hundreds of bytes to read."""

MAX_R_OBJECTS = 1_000_000
"""Objects in an R file, where a column is one and so is each item of a list."""

MAX_COLUMNS = 50_000
"""Columns in one file."""

MAX_PACKINGS = 3
"""Archives inside one another."""

MAX_NESTING = 30
"""Lists and tables inside one another, in an option, a study file or a stored result."""

MAX_DIGITS = 100
"""Digits of a whole number in one of those. A code that is given as text may have any number."""

MAX_TITLE_ROWS = 100
"""Rows, blank ones aside, among which the header is looked for."""
FEWEST_TO_NAME = 5
"""A shared document names no value that fewer cases hold, even without --suppress-below."""
MOST_LEVELS_TO_NAME = 60
"""A column with more is likely to name crashes, households or people."""
