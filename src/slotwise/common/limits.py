"""The largest inputs that are accepted."""

MAX_CLASSES = 20
MAX_COUNT = 1_000_000_000  # in one cell
MAX_GAP_DAYS = 1827  # between two visits
MAX_HORIZON_DAYS = 7320
MAX_LISTS = 2000
MAX_PATIENTS = 5_000_000
MAX_RETURN_SHARES = 24
MAX_SLOTS = 1_000_000_000
LEAST_REMOVAL, MOST_REMOVAL = -0.25, 0.5  # of the list, in a month
