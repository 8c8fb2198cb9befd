"""Names that a file may not have."""

import re

WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\..*)?", re.I)
PLAN_FILE = "plan.json"  # among the results of `plan`, `size` and `track`
BOOKING_TABLES = ("booked", "rebooked", "offers", "late", "extra_slots", "holds", "wanted_slots", "record")
