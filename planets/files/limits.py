"""The most that is read. Past these, a file is refused before it costs time or memory."""

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 1_000_000_000
ROWS = 500_000  # filled rows of one sheet
CELLS = 20_000_000  # the rectangle that holds all the values of one sheet
JOBS = 10_000
CLOCK_JOBS = 1_000
SLOTS = 1_000
DAYS = 366  # of a week on the clock
PROFILE_SLOTS = 10_000
NUMBER = 1e9
