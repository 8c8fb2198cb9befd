"""A clinic's follow-ups: as given, or as its export shows them."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.fitted import Fit
from slotwise.calibration.fitting.excess_capacity import LEAST_AMPLE
from slotwise.calibration.fitting.returns import ReturnsFit, fit_returns
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.model.follow_ups import ReturnGap, ReturnPattern
from slotwise.model.parameters import QueueParameters
from slotwise.reading.actions.rows import ActionType
from slotwise.settings.option import SHARED, gap_days
from slotwise.settings.settings import FOLLOW_UP_KEYS, Settings

USUAL_GAP = "17w"
# Each is the cautious one: short follow-ups free less when turned into first visits, and long ones take more.
OWN_LENGTH, SHARED_LENGTH = 0.5, 1.0
LEAST_UNCERTAINTY = 0.02  # in a year's follow-ups, however well the past was forecast
UNTESTED_UNCERTAINTY = 0.08
HEADROOM = LEAST_AMPLE  # as for first visits


@dataclass(frozen=True)
class FollowUpSettings:
    """A clinic's follow-ups as given or fitted, before a horizon is set."""

    returns: ReturnPattern
    fitted: ReturnsFit | None  # without it, the clinic is taken to have been running steadily
    first_visits: int | None  # in the past year, if an export shows them
    slots: int | None  # as given, for the horizon
    are_shared: bool
    length: float
    parameters: QueueParameters  # as in `FollowUps`
    uncertainty: float  # beyond chance

    @property
    def slots_for_each_first(self) -> float:
        """The follow-up slots that each first visit attended brings, in the long run."""
        return float(
            self.returns.due_for_each_first(self.parameters.attending).sum() / self.parameters.cleared_per_slot
        )

    def shared_slots(self, first_slots: float, parameters: QueueParameters) -> float:
        """The clinic's slots that follow-ups take in a year, beside so many for first visits."""
        steady = first_slots * (1 - parameters.no_show) * self.slots_for_each_first
        return self.are_shared * self.length * (steady if self.last_year is None else self.last_year)

    @property
    def headroom(self) -> float:
        """How many times the slots that they filled follow-ups are taken to have, where they have never been late."""
        is_lower_bound = self.fitted and self.fitted.has_kept_up and self.slots is None and not self.are_shared
        return HEADROOM if is_lower_bound else 1

    @property
    def last_year(self) -> int | None:
        """The follow-up slots of the export's last year.

        If it counts none missed, the user's no-show rate adds them.
        """
        if self.fitted is None:
            return None
        return round(self.fitted.slots / (1 if self.fitted.missed else 1 - self.parameters.no_show))


def _gap(text: str) -> ReturnGap:
    return ReturnGap.between(*gap_days(text))


def _fitted(inputs: Inputs, fit: Fit | None) -> ReturnsFit | None:
    """The export's follow-ups, fitted again against the gap if the user gave one, as that shows how late they are."""
    settings, record = inputs.settings, inputs.demand.referrals.follow_ups
    if fit and fit.follow_ups and record and settings.return_after and settings.is_given("return_after"):
        return fit_returns(record, fit.date, _gap(settings.return_after))
    return fit.follow_ups if fit else None


def _until_removed(returns: ReturnPattern, parameters: QueueParameters) -> tuple[ReturnPattern, list[str]]:
    if returns.shares[-1] < 1 or not all(returns.shares):
        return returns, []
    if parameters.removal <= 0:
        raise SlotwiseError(
            f"The last share of {setting('returns')} repeats, so at 100% nobody is ever discharged and follow-ups grow "
            "without end. End with a lower share: 100%,0% is one follow-up each, and 90% is nine on average."
        )
    share = parameters.staying ** returns.gaps[-1].mean
    note = f"A last share of 100% is taken as coming back until removed, which {1 - share:.1%} are between two visits."
    return replace(returns, shares=(*returns.shares[:-1], share)), [note]


def _returns(settings: Settings, fitted: ReturnsFit | None) -> ReturnPattern | None:
    """The pattern of returns: as given, or else as fitted. Values that `fit` saved give way to an export's."""
    shares, gaps = settings.returns, (_gap(settings.return_after or USUAL_GAP),)
    if fitted is None:
        return ReturnPattern.of(shares, gaps) if shares else None
    return ReturnPattern.of(
        shares if shares and settings.is_given("returns") else fitted.returns.shares,
        gaps if settings.return_after and settings.is_given("return_after") else fitted.returns.gaps,
        stages=len(fitted.returns),
    )


def _uncertainty(errors: list[float]) -> float:
    return float(np.sqrt(LEAST_UNCERTAINTY**2 + np.mean(np.square(errors or [UNTESTED_UNCERTAINTY]))))


def follow_up_settings(
    inputs: Inputs, fit: Fit | None, parameters: QueueParameters
) -> tuple[FollowUpSettings | None, list[str]]:
    """Settle a clinic's follow-ups from its settings and its fit, with notes.

    None for a clinic of first visits only.
    """
    settings, fitted = inputs.settings, _fitted(inputs, fit)
    returns = _returns(settings, fitted)
    if returns is None or (settings.is_given("returns") and settings.returns and not any(settings.returns)):
        return None, []
    returns, notes = _until_removed(returns, parameters)
    # An action can give a visit a share of its own only if that visit has a stage of its own.
    stages = [len(row.amount.values) for row in inputs.actions.rows if row.type is ActionType.RETURNS]
    returns = ReturnPattern.of(returns.shares, returns.gaps, max(stages, default=1))
    are_shared = settings.follow_up_slots == SHARED
    no_show = fitted.no_show if fitted and (fitted.missed or not settings.is_given("no_show")) else parameters.no_show
    rebook = 1 if fitted else parameters.rebook  # an export's shares are of those who came in the end
    terms = FollowUpSettings(
        returns=returns,
        fitted=fitted,
        first_visits=fit.visits.seen if fit else None,
        slots=settings.follow_up_slots if isinstance(settings.follow_up_slots, int) else None,
        are_shared=are_shared,
        length=settings.follow_up_length or (SHARED_LENGTH if are_shared else OWN_LENGTH),
        parameters=QueueParameters(no_show, rebook),
        uncertainty=_uncertainty(fit.verdict.follow_up_errors) if fit and fitted else 0,
    )
    return terms, notes


def follow_up_reading_warnings(inputs: Inputs, are_planned: bool) -> list[str]:
    """Warnings of doubts about the follow-ups, or that they are left out though a file or a setting speaks of them."""
    referrals, settings = inputs.demand.referrals, inputs.settings
    if are_planned:
        return list(referrals.follow_ups.doubts) if referrals.follow_ups else []
    rows = referrals.account.follow_ups if referrals.account else 0
    unused = [setting(name) for name in FOLLOW_UP_KEYS[1:] if settings.is_given(name) and not settings.returns]
    if not (rows or unused):
        return []
    found = ["These figures are for first visits only."]
    if rows:
        found.append(f"{plural(rows, 'follow-up was', 'follow-ups were')} set aside, and their slots are not planned.")
    if inputs.command in ("solve", "book"):
        found.append("`plan` and `size` cover follow-ups.")
    elif not settings.returns:
        found += ["Too few can be linked by an id to an earlier visit."] * bool(rows)
        found.append(f"To plan them{f' with {listing(unused)}' if unused else ''}, give {setting('returns')}.")
    return [" ".join(found)]
