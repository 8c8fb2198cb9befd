"""What the queue is given, and what it fills in.

Days and cohorts are counted on one calendar, which begins with the backlog's oldest cohort.
"""

from typing import NamedTuple

from slotwise.common.arrays import Bools, Floats, Ints
from slotwise.model.reviews import Reviews

NOBODY = 1e-7  # below this a number of people is rounding error
BOOKED, REMOVED, NOT_REACHED = FATES = range(3)  # the last were still waiting when the days ran out
# What is counted of follow-ups. The last is the visits of either kind that put people at a stage.
DUE, SEEN, UNSEEN, OVERDUE, VISITS = FOLLOW_UP_COUNTS = range(5)
JOINED, ATTENDED, LEFT_UNSEEN = FLOWS = range(3)  # of the first-visit list


class FollowUpInputs(NamedTuple):
    """The queue's inputs for follow-ups, by stage; see `FollowUps`. It has no stages if they are not simulated."""

    first_edge: Ints  # by stage, and one more for the end of the last stage's
    edge: Ints  # the days after a visit at which the chance of coming due changes,
    change: Floats  # and by how much
    overdue: Floats
    coming: Floats  # stages by days from the horizon's first
    joining: float
    is_usual: Bools  # the working days on which they come due, which leaves out those of one-off clinics
    most: Floats  # the people whom each working day's slots can take off their list
    cost: Floats  # by day: the part of `clears` that each of them takes
    attending: float
    returning: Floats  # stages by days: multiplies the visits that may bring a follow-up
    period: Ints  # the one in which each day is counted; -1 for none


class ProfileInputs(NamedTuple):
    """The queue's inputs for the lowest class's wait profiles. An array is empty where it has no such profile.

    Chances run as cohorts do, from the longest wait to the shortest. The first holds for any longer wait.
    """

    booking: Floats  # on a day with slots
    out_of_turn: float  # at which the booking profile holds in full
    leaving: Floats
    urgent_share: float
    urgent_days: int  # since referral


class QueueInputs(NamedTuple):
    """All that the compiled queue reads and every path shares: slots, conditions and targets, as daily arrays."""

    start: int  # the horizon's first day
    end: int  # the day after its last
    first_judged: int  # the cohorts from this one to the horizon's last are followed and tallied
    first_census: int  # the list is counted on each day from this one to the horizon's last
    counts_overdue: Bools  # the days of those on which it is also counted against the list targets
    settled: int  # from this day on, nobody joins without a referral
    source: Ints  # the day of the arrivals that each day takes; -1 for none
    clears: Floats  # the people whom each day's slots take off the list
    kept: Floats  # classes by days: the part of `clears` on which a class has first call
    working: Bools
    month: Ints  # each day's, counted from the horizon's first
    year: Ints  # likewise
    # The timeline's conditions, by day. NaN leaves a value to the sample path.
    attending: Floats  # the share of those booked who are seen
    # These four are classes by days:
    referrals: Floats  # multiplies the arrivals
    staying: Floats  # the share of the list that stays overnight
    out_of_turn: Floats
    validated: Floats  # the share of the list that is removed that morning
    target_class: Ints
    first_in_time: Ints  # targets by days: the oldest cohort that is still within the target's wait
    list_class: Ints  # -1 for the whole list
    first_under: Ints  # the same for list targets
    # A class with a lead time becomes ready in steps:
    first_step: Ints  # by class, and one more for the end of the last class's
    step_share: Floats  # of those not yet ready
    newest_ready: Ints  # steps by days, from the day before the first: the newest cohort to have reached the step
    lead_days: Floats  # by class, on average
    claim_rate: Floats  # by class: what a day in the queue counts for; 0 if the class goes first
    early_removal: float  # on days whose `staying` is left to the sample path
    profiles: ProfileInputs
    chain: FollowUpInputs
    reviews: Reviews
    review_on: Ints  # by day: the review that is held that morning; -1 for none
    corrected_by: Ints  # by day: the review whose correction is in force; -1 for none


class PathParameters(NamedTuple):
    """The sampled parameters as the compiled queue reads them, with paths along the first axis."""

    staying: Floats  # by year of the horizon, as are the next two
    out_of_turn: Floats
    delivered: Floats
    delay: Ints
    follow_ups: Floats
    coming_due: Floats
    activity: Floats
    booking: Floats  # as in `ProfileInputs`, but tilted


class Tally(NamedTuple):
    """The counts that the queue fills in. The first axis is the path, and the second the class or the target."""

    delivered: Floats  # by year of the horizon: the share of the slots planned
    activity: Floats  # by month: multiplies that
    # Of the cohorts judged:
    people: Floats  # by fate
    days_waited: Floats  # by those people together, in calendar days
    booked_in_horizon: Floats  # the same two for those booked, as they stood at the horizon's end
    days_waited_in_horizon: Floats
    by_wait: Floats  # `people` by calendar days waited; with no days, unless detail was asked for
    in_time: Floats  # seen within each access target
    missed: Floats  # of those booked, the people who missed their appointment and did not rebook
    working_days: Floats  # waited from the horizon's start on
    last_booking: Ints  # the day
    last_day: Ints  # that was simulated
    # Of the whole list, judged or not:
    flows: Floats  # by `FLOWS` and by month of the horizon
    in_time_by_month: Floats  # seen within each access target in each month of the horizon
    waiting: Floats  # at each census
    overdue: Floats  # likewise, past each list target's wait
    left: Floats  # by cohort at the horizon's end; with no cohorts, unless detail was asked for
    follow_ups: Floats  # paths by `FOLLOW_UP_COUNTS` by stages by periods
    corrections: Floats  # paths by reviews: the share by which the planned slots were changed
