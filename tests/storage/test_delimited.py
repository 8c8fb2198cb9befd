import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from slotwise.storage.delimited import markdown, markdown_text


@settings(max_examples=500)
@given(st.text("__~~*a1眼é .-(`\\[]!<&|", min_size=1).filter(str.strip))
@example("_a_ __b__ ~~c~~")
def test_a_markdown_cell_is_shown_as_written(text):
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(markdown(pd.DataFrame({"name": [text]})))
    _, cell = (token.children for token in tokens if token.type == "inline")
    assert {part.type for part in cell} == {"text"}
    assert "".join(part.content for part in cell) == " ".join(text.split())


@pytest.mark.parametrize(("text", "written"), [("MED_H_H", "MED_H_H"), ("_a_", r"\_a\_"), ("a~b~c", r"a\~b\~c")])
def test_only_what_markdown_could_act_on_is_escaped(text, written):
    assert markdown_text(text) == written
