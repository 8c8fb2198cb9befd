"""What a browser shows without scrolling, and what it prints."""

import re

MOST_WORDS = 135
# Numbers count as words, and so do a chart's labels.
WORDS = r"""selector => {
  const walker = document.createTreeWalker(document.querySelector(selector), NodeFilter.SHOW_TEXT), found = [];
  while (walker.nextNode()) {
    const node = walker.currentNode, range = document.createRange();
    if (node.parentElement.closest(".spoken") || !node.parentElement.checkVisibility()) continue;
    for (const word of node.data.matchAll(/\S+/g)) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      const box = range.getBoundingClientRect();
      if (box.width && box.top < innerHeight && box.bottom > 0) found.push(word[0]);
    }
  }
  return found;
}"""
IS_WHOLLY_IN_VIEW = (
    "part => part.getBoundingClientRect().top >= 0 && part.getBoundingClientRect().bottom <= innerHeight"
)


def words_in_view(page, within):
    return page.evaluate(WORDS, within)


def check_first_screen(page):
    assert page.evaluate("scrollY") == 0 and 3 <= page.locator(".figures b").count() <= 4
    for part in (".headline", ".figures", ".glance .plot svg"):
        assert page.locator(part).evaluate(IS_WHOLLY_IN_VIEW), part


def printed_pages(page):
    """The most on either usual size of paper."""
    return max(len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) for paper in ("A4", "Letter"))
