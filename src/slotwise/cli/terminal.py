"""Users' text, made safe to print."""

import re

# Control characters but the line feed, and those that reverse the direction of text.
CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """Text with anything that a terminal would act on written out as an escape."""
    return CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
