"""Trying the columns of a table of counts in each role, to find the readings whose accounts balance."""

import itertools
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotwise.common.wording import setting
from slotwise.reading.meanings.accounts import Accounts, Balance, Parts
from slotwise.reading.meanings.candidates import (
    Candidate,
    Naming,
    candidates_for,
    despite_their_names,
    named_for,
    unnamed_counts,
)
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.names import ColumnMeasure

REFERRALS, SEEN = ColumnMeasure.REFERRALS, ColumnMeasure.SEEN
REMOVED, WAITING = ColumnMeasure.REMOVED, ColumnMeasure.WAITING
SETTINGS = {SEEN: "seen_column", REMOVED: "removed_column", WAITING: "waiting_column"}
IN_WORDS = {REFERRALS: "the referrals", SEEN: "those seen", REMOVED: "those removed", WAITING: "those waiting"}
CLEARLY_BETTER = 0.7  # one reading's error, as a share of another's
CLOSELY = 0.8  # a correlation
FEWEST_FOR_PROOF = 10  # periods, to take a column on its figures alone
LARGEST_UNASKED = 0.15  # of the referrals: a smaller unused outflow is taken for removals
ABSENT = Candidate((), Naming.NOT_AT_ALL)
MOST_FURTHER_PARTS, MOST_TRIALS = 8, 5000


@dataclass(frozen=True)
class Trial:
    """One candidate for each fact, and how their accounts balance."""

    candidates: Mapping[ColumnMeasure, Candidate]
    balance: Balance


def sum_in_words(table: InputTable, parts: Parts) -> str:
    """Name a column, or a sum of columns, in a message."""
    return " + ".join(f"'{table.label(index)}'" for index in parts)


@dataclass
class FactSearch:
    """The search for the columns of each fact in one table."""

    accounts: Accounts
    options: ReadOptions
    free: list[int]  # the columns that have no other role
    referrals: list[int]  # those named for the referrals
    has_referrals: bool = False  # they are settled: the sum of those columns, or absent if there are none

    @property
    def _table(self) -> InputTable:
        return self.accounts.table

    @cached_property
    def given(self) -> dict[ColumnMeasure, Parts]:
        """The columns that the user named for each fact; none if they said "none"."""
        named = {fact: getattr(self.options, name) for fact, name in SETTINGS.items()}
        return {
            fact: tuple(self._table.picked(name, setting(SETTINGS[fact])))
            for fact, name in named.items()
            if name is not None
        }

    @cached_property
    def _unused(self) -> list[int]:
        taken = {*self.referrals, *itertools.chain(*self.given.values())}
        return [index for index in self.free if index not in taken]

    @cached_property
    def candidates(self) -> dict[ColumnMeasure, list[Candidate]]:
        """The ways in which each fact could be read."""
        unnamed = unnamed_counts(self._table, self._unused)
        found = {}
        for fact in (REFERRALS, SEEN, REMOVED, WAITING):
            if fact in self.given:
                found[fact] = [Candidate(self.given[fact], Naming.PLAINLY)] if self.given[fact] else []
            elif fact is REFERRALS and self.has_referrals:
                whole = tuple(self.referrals)
                others = [*named_for(self._table, fact, self._unused), *unnamed]
                is_the_users = self.options.count_column and not self._table.kinds_in
                more = [] if is_the_users else [(*whole, index) for index in others[:MOST_FURTHER_PARTS]]
                found[fact] = [Candidate(whole, Naming.PLAINLY), *(Candidate(one, Naming.NOT_AT_ALL) for one in more)]
                found[fact] = found[fact] if whole else []
            else:
                named = self.referrals if fact is REFERRALS else named_for(self._table, fact, self._unused)
                found[fact] = candidates_for(self.accounts, fact, named, [] if fact is REMOVED else unnamed)
                if fact in (SEEN, WAITING):
                    found[fact] += despite_their_names(self._table, found[fact], self._unused)
                    found[fact] = [
                        one
                        for one in found[fact]
                        if one.naming > Naming.NOT_AT_ALL or not self._follows_the_referrals(one)
                    ]
        return found

    def _follows_the_referrals(self, candidate: Candidate) -> bool:
        """Whether some columns rise and fall so closely under the referrals that they are a part of them."""
        own, referred = self.accounts.totals(candidate.parts), self.accounts.totals(tuple(self.referrals[:1]))
        return not (own > referred).any() and _correlation(own, referred) > CLOSELY

    @cached_property
    def trials(self) -> list[Trial]:
        """Every reading whose accounts can be drawn up, the best balanced first."""
        facts = [fact for fact, candidates in self.candidates.items() if candidates]
        may_be_absent = {fact: all(one.naming is Naming.OTHERWISE for one in self.candidates[fact]) for fact in facts}
        readings = itertools.product(*([ABSENT] * may_be_absent[fact] + self.candidates[fact] for fact in facts))
        found = []
        for reading in itertools.islice(filter(_uses_each_column_once, readings), MOST_TRIALS):
            candidates = dict(zip(facts, reading, strict=True))
            if balance := self.accounts.balance({fact: one.parts for fact, one in candidates.items()}):
                found.append(Trial(candidates, balance))
        return sorted(found, key=lambda trial: trial.balance.error)

    def plainly_named(self, fact: ColumnMeasure) -> list[Candidate]:
        """The readings of a fact that use only columns named for it."""
        return [one for one in self.candidates[fact] if one.naming is Naming.PLAINLY]

    @cached_property
    def _trials_as_named(self) -> list[Trial]:
        """The trials that go against no name. One in which some who were seen may be removals is left out too."""
        least = {fact: Naming.PLAINLY if self.plainly_named(fact) else Naming.NOT_AT_ALL for fact in self.candidates}
        found = [one for one in self.trials if all(own.naming >= least[fact] for fact, own in one.candidates.items())]
        enough = [one for one in found if one.balance.fits and one.balance.gap < LARGEST_UNASKED]

        def may_count_removals(trial: Trial) -> bool:
            seen = trial.candidates[SEEN]
            is_unnamed = seen.naming is Naming.NOT_AT_ALL and not trial.balance.has_removals
            return is_unnamed and any(set(one.candidates[SEEN].parts) < set(seen.parts) for one in enough)

        return [trial for trial in found if not may_count_removals(trial)]

    def proven(self, fact: ColumnMeasure) -> Parts | None:
        """The columns that the accounts leave no doubt about; None if they settle nothing."""
        trials = self._trials_as_named
        if not trials or fact not in trials[0].candidates or not trials[0].balance.fits:
            return None
        best, chosen = trials[0].balance, trials[0].candidates[fact]
        rival = self.trials[0]  # which may go against the names
        is_another = rival.candidates[fact].parts != chosen.parts and (fact is not SEEN or best.gap >= LARGEST_UNASKED)
        if is_another and rival.balance.scatter <= CLEARLY_BETTER * best.scatter:
            return None
        for other in (trial for trial in trials if trial.candidates[fact].parts != chosen.parts):
            if best.error > CLEARLY_BETTER * other.balance.error:
                return None
            # A column that is counted twice can close the gap that removals leave, but its ups and downs then show.
            is_a_part = set(other.candidates[fact].parts) < set(chosen.parts)
            if is_a_part and other.balance.fits and best.scatter > other.balance.scatter:
                return None
        return chosen.parts if chosen.naming >= Naming.HINTED or _explains(trials[0], fact) else None

    def _could_hold(self, fact: ColumnMeasure, candidate: Candidate) -> bool:
        """Whether columns that are not named for a fact have figures that it could have."""
        accounts, parts = self.accounts, candidate.parts
        if any(trial.candidates[fact] == candidate and trial.balance.fits for trial in self._trials_as_named):
            return True
        if candidate.naming is Naming.OTHERWISE:
            return False
        if candidate.naming is Naming.NOT_AT_ALL and len(parts) > 1 and self.candidates[fact][0].naming > 0:
            return False  # nothing speaks for adding an unnamed column to one that has a likely name
        flows = self.referrals or [index for one in self.plainly_named(SEEN)[-1:] for index in one.parts]
        if not (flow := accounts.mean(tuple(flows))):
            return accounts.mean(parts) > 0
        own, referred, times = accounts.totals(parts), accounts.totals(tuple(flows)), accounts.mean(parts) / flow
        if candidate.naming is Naming.NOT_AT_ALL and not (own > referred).any() and _correlation(own, referred) > 0.5:
            return False  # some of the referrals, such as those from GPs
        if fact is not WAITING:
            return 0.3 <= times <= 3
        # A list remembers its last size, and cannot change by much more than a period's referrals.
        is_a_stock = candidate.naming is Naming.HINTED or times > 1.5 or _correlation(own[1:], own[:-1]) > 0.5
        changes = np.abs(np.diff(own))
        return is_a_stock and 0 < times <= 250 and 2 * (changes > flow).sum() <= len(changes)

    def possible(self, fact: ColumnMeasure, taken: Collection[int] = ()) -> list[Parts]:
        """The readings of a fact that are worth offering, the best balanced first."""
        found = self.plainly_named(fact) or [one for one in self.candidates[fact] if self._could_hold(fact, one)]
        best = {trial.candidates.get(fact): trial.balance for trial in reversed(self._trials_as_named)}
        # Of those that fit, the one that follows the list's ups and downs most closely is likeliest, then the simplest.
        fitting = {one: own.scatter * (1 + len(one.parts) / 10) for one, own in best.items() if one and own.fits}
        found.sort(key=lambda one: fitting.get(one, np.inf))
        if not (found and found[0] in fitting):  # then the figures may outweigh a name
            proofs = (trial for trial in self.trials if fact in trial.candidates and _explains(trial, fact))
            found = [*(trial.candidates[fact] for trial in itertools.islice(proofs, 1)), *found]
        return [one.parts for one in dict.fromkeys(found) if one.parts and not set(one.parts) & set(taken)]

    def is_favoured(self, fact: ColumnMeasure, parts: Parts) -> bool:
        """Whether the best balanced reading fits, and has these columns for this fact."""
        best = self._trials_as_named[:1]
        return any(trial.balance.fits and trial.candidates[fact].parts == parts for trial in best)


def _explains(trial: Trial, fact: ColumnMeasure) -> bool:
    """Whether a reading fits, and the ups and downs of one of its facts account for much of the others'."""
    balance = trial.balance
    moves_with_the_rest = balance.scatter <= CLEARLY_BETTER * balance.scatter_without[fact]
    return balance.fits and moves_with_the_rest and balance.periods >= FEWEST_FOR_PROOF


def _uses_each_column_once(reading: tuple[Candidate, ...]) -> bool:
    columns = [index for candidate in reading for index in candidate.parts]
    return len(set(columns)) == len(columns)


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    known = np.isfinite(one + other)
    one, other = one[known], other[known]
    return float(np.corrcoef(one, other)[0, 1]) if known.sum() > 2 and one.std() and other.std() else 0
