"""Reading files as a user would: with options, and by taking the choices that an error offers."""

import shlex

import numpy as np
import pytest

from slotwise import SlotwiseError
from slotwise.calibration.inputs.demand_file import read_patients
from slotwise.calibration.waiting import waiting_on
from slotwise.settings.config_file import load_settings

NO_REFERRALS = "date\n"


def patients(source, **options):
    """The referrals, the backlog and their classes."""
    return read_patients("solve", source, load_settings("solve", None, options)[0])


def refusal(source, **options):
    with pytest.raises(SlotwiseError) as caught:
        patients(source, **options)
    return caught.value


def first_choices(error, options):
    assert error.questions, error
    for question in error.questions:
        options = question.choices[0].applied_to(options)
    return options


def after_asking(source, **options):
    """The settings that were asked for, and what is read with the first choice of each."""
    try:
        return [], patients(source, **options)
    except SlotwiseError as error:
        return [question.setting for question in error.questions], patients(source, **first_choices(error, options))


def by_date(referrals):
    """The total of each date; None where a count is missing."""
    totals = {}
    for date, count in zip(referrals.dates.astype(str).tolist(), referrals.counts.tolist(), strict=True):
        totals[date] = totals.get(date, 0) + count
    return {date: None if np.isnan(total) else total for date, total in sorted(totals.items())}


def days_waited(backlog, start):
    """Everyone's wait by `start`, shortest first."""
    waiting = waiting_on(backlog, np.datetime64(start))
    return sorted(np.repeat((np.datetime64(start) - waiting.dates).astype(int), waiting.counts.astype(int)).tolist())


def pasted(text):
    """The arguments of the command that an error ends with."""
    program, *arguments = shlex.split(text.strip().splitlines()[-1])
    assert program == "slotwise", text
    return arguments
