"""Settings in messages, and questions as data."""

import pytest

from slotwise.common.asking import MOST_QUESTIONS, ask, asking_all
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import rows_text
from slotwise.common.questions import choice
from slotwise.common.wording import CONFIG_KEYS, KEYWORDS, Wording, any_settings, setting, with_mentions
from slotwise.settings.settings import flag

FLAGS = Wording(flag)


@pytest.mark.parametrize(
    ("wording", "text"),
    [
        (FLAGS, "Give --date-order, --extra -5 or --where 'a=b c'."),
        (KEYWORDS, "Give `date_order`, extra=-5 or where='a=b c'."),
        (CONFIG_KEYS, "Give `date_order`, `extra: -5` or `where: a=b c`."),
    ],
)
def test_each_front_end_has_its_words(wording, text):
    assert wording.say(f"Give {setting('date_order')}, {setting('extra', -5)} or {setting('where', 'a=b c')}.") == text


def test_advice_that_cannot_be_followed_is_left_out():
    message = f"{setting('a')} is 1.5 too low. Raise {setting('b', 'x. y')}. Or set {any_settings('b', 'c', 'd')}."
    assert Wording(flag, ["c", "d"]).say(message) == "--a is 1.5 too low. Or set --c and --d."
    assert FLAGS.say(message) == "--a is 1.5 too low. Raise --b 'x. y'. Or set --b, --c and --d."


def test_mentions_can_be_replaced():
    message = with_mentions(f"Set {setting('a', 1)}.", lambda name, value: setting("b", f"{name}={value}"))
    assert FLAGS.say(message) == "Set --b a=1."


def test_an_error_is_worded_when_it_is_shown():
    error = SlotwiseError(f"Set {setting('a_b')}.")
    assert (str(error), error.worded(FLAGS), error.questions) == ("Set `a_b`.", "Set --a-b.", ())


def test_a_row_is_named_once():
    assert (rows_text([4, 4]), rows_text([4, 4, 5])) == ("row 4", "rows 4, 5")


@pytest.mark.parametrize("given", ["a=1", ["a=1", "b=2"], {"a": 1}])
def test_a_choice_adds_rules_and_replaces_the_rest(given):
    one = choice("Yes", where=("b=2",), sheet="S", skip=True)
    assert one.applied_to({"where": given, "sheet": "R"}) == {"where": ("a=1", "b=2"), "sheet": "S", "skip": True}
    assert FLAGS.say(one.mentions) == "--where b=2 --sheet S --skip"


def test_a_long_list_of_choices_is_cut_only_in_the_message():
    error = ask("n", "Which?", (choice(f"No. {n}", n=str(n)) for n in range(25)))
    assert len(error.questions[0].choices) == 25 and str(error).endswith("No. 19: n=19\n  and 5 more")


@pytest.mark.parametrize(("step", "asked"), [(0, 1), (1, MOST_QUESTIONS)])
def test_asking_ends_even_if_no_answer_helps(step, asked):
    def read(tries):
        raise ask("n", f"Question {tries}?", [choice("Yes", n="1")])

    with pytest.raises(SlotwiseError) as caught:
        asking_all(read, 0, lambda tries, _: tries + step)
    assert len(caught.value.questions) == asked
