"""What was given comes first, then what the export shows, and then what is assumed."""

import numpy as np
import pandas as pd
import pytest

from slotwise.calibration.assembly import Assumed, assemble
from slotwise.calibration.clinic import Origin
from slotwise.calibration.from_export import from_export
from slotwise.calibration.inputs.inputs import read_inputs

START = np.datetime64("2027-01-01")


@pytest.fixture(scope="module")
def export():
    """One referral a day, each seen ten days later."""
    referred = pd.date_range("2025-01-01", "2026-12-31")
    seen = referred + pd.Timedelta(days=10)
    return pd.DataFrame({"referral_date": referred, "seen_date": seen.where(seen <= referred[-1])})


def clinic(rows, **options):
    inputs = read_inputs("plan", rows, None, options)
    return assemble(inputs, from_export(inputs, START, years=1), Assumed(slots=77))


def test_an_export_supplies_what_is_left_open(export):
    found = clinic(export, removal="2%")
    assert (found.slots.total, found.origins.capacity) == (365, Origin.FILE)
    assert (found.list_in_export.counts.sum(), found.origins.backlog) == (10, Origin.FILE)
    assert (found.parameters.removal, found.origins.removal) == (0.02, Origin.GIVEN)
    assert (found.parameters.no_show, found.origins.no_show) == (0, Origin.ASSUMED)
    assert found.origins.taken_from_file == ("out_of_turn", "removal_noise", "out_of_turn_noise", "capacity", "backlog")


def test_what_is_given_stands(export):
    found = clinic(export, capacity=400, backlog="25", weights="3")
    assert (found.slots.total, found.backlog.counts.sum(), found.weights) == (400, 25, (3,))
    assert {found.origins.capacity, found.origins.backlog, found.origins.weights} == {Origin.GIVEN}


def test_without_either_it_is_assumed(export):
    found = clinic(export[["referral_date"]])
    assert (found.slots.total, found.backlog.counts.sum(), found.fit) == (77, 0, None)
    assert set(vars(found.origins).values()) == {Origin.ASSUMED}
