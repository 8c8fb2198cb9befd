"""The footnote and provisional marks that publishers put after a name, a period or a number."""

import re

STATUS = r"provisional|prov\.?|preliminary|revised|estimated?|final|partial|vorläufig|provisoire|provisório"
MARK = re.compile(
    r"(?:[*†‡§#^¹²³⁰⁴-⁹⁽⁾ʰ-ʸᴬ-ᶻ]+"
    r"|\[[^\[\]]{1,20}\]"
    rf"|\((?:[a-z]{{1,2}}|\d{{1,2}}|\*+|notes? ?[\d, ]+|{STATUS})\)"
    rf"|\b(?:{STATUS}))$",
    re.IGNORECASE,
)
# Eurostat's flags follow a space; Statistics Canada's and the ONS's may follow the last digit.
FLAG = re.compile(r"(?<=[\d:]) [bcdefnprsuz]{1,3}$|(?<=\d)[pPrRE]$|(?<=\d) [PRE]$")
LONGEST_MARKED = 120


def without_marks(text: str, flags: bool = True) -> str:
    """Text without the footnote and provisional marks at its end.

    Do this before folding a text's width, which would turn a superscript into a digit.
    """
    while len(text) <= LONGEST_MARKED:
        mark = MARK.search(text) or (FLAG.search(text) if flags else None)
        if not mark or not mark.start():
            break
        text = text[: mark.start()].rstrip(" \xa0,")
    return text
