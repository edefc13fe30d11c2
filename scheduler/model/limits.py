"""The largest shop and order book that printplan accepts."""

DAY = 86_400

MAX_PRINTS = 100_000
MAX_PRINTERS = 5_000
MAX_PRINT_SECONDS = 90 * DAY
MAX_PLAN_SECONDS = 100 * 365 * DAY
# Wide enough for any real order, narrow enough that date arithmetic cannot overflow.
FIRST_YEAR, LAST_YEAR = 1971, 2999
