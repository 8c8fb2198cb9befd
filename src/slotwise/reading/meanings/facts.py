"""Which columns of a table of counts hold the referrals, those seen and the list.

Names propose and the accounts decide. A column that is plainly named is read, unless the accounts show that it is
only a part. Otherwise the reading that balances is taken, if no other comes near it. Whatever is left in doubt is
asked about, and a fact is absent only if no unused column could hold it.
"""

import itertools
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.questions import Choice, choice
from slotwise.common.wording import setting
from slotwise.reading.meanings.accounts import Accounts, Balance, Parts, Roles
from slotwise.reading.meanings.candidates import Candidate, Naming, candidates_for, named_for, unnamed_counts
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.names import ColumnMeasure

REFERRALS, SEEN = ColumnMeasure.REFERRALS, ColumnMeasure.SEEN
REMOVED, WAITING = ColumnMeasure.REMOVED, ColumnMeasure.WAITING
SETTINGS = {SEEN: "seen_column", REMOVED: "removed_column", WAITING: "waiting_column"}
IN_WORDS = {REFERRALS: "the referrals", SEEN: "those seen", REMOVED: "those removed", WAITING: "those waiting"}
CLEARLY_BETTER = 0.7  # one reading's error, as a share of another's
FEWEST_FOR_PROOF = 10  # periods, to take a column on its figures alone
LARGEST_UNASKED = 0.15  # of the referrals: a smaller unused outflow is taken for removals
MOST_CHOICES, MOST_TRIALS = 8, 5000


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
                more = [] if is_the_users else [(*whole, index) for index in others[:MOST_CHOICES]]
                found[fact] = [Candidate(whole, Naming.PLAINLY), *(Candidate(one, Naming.NOT_AT_ALL) for one in more)]
                found[fact] = found[fact] if whole else []
            else:
                named = self.referrals if fact is REFERRALS else named_for(self._table, fact, self._unused)
                found[fact] = candidates_for(self.accounts, fact, named, [] if fact is REMOVED else unnamed)
        return found

    @cached_property
    def trials(self) -> list[Trial]:
        """Every reading whose accounts can be drawn up, the best balanced first."""
        facts = [fact for fact, candidates in self.candidates.items() if candidates]
        readings = itertools.product(*(self.candidates[fact] for fact in facts))
        found = []
        for reading in itertools.islice(filter(_uses_each_column_once, readings), MOST_TRIALS):
            candidates = dict(zip(facts, reading, strict=True))
            if balance := self.accounts.balance({fact: one.parts for fact, one in candidates.items()}):
                found.append(Trial(candidates, balance))
        return sorted(found, key=lambda trial: trial.balance.error)

    def _plainly_named(self, fact: ColumnMeasure) -> list[Candidate]:
        return [one for one in self.candidates[fact] if one.naming is Naming.PLAINLY]

    @cached_property
    def _trials_as_named(self) -> list[Trial]:
        """The trials that add no unnamed column to a plainly named one."""
        named = [fact for fact in self.candidates if self._plainly_named(fact)]
        return [one for one in self.trials if all(one.candidates[fact].naming is Naming.PLAINLY for fact in named)]

    def proven(self, fact: ColumnMeasure) -> Parts | None:
        """The columns that the accounts leave no doubt about; None if they settle nothing."""
        trials = self._trials_as_named
        if not trials or fact not in trials[0].candidates or not trials[0].balance.fits:
            return None
        best, chosen = trials[0].balance, trials[0].candidates[fact]
        rival = self.trials[0]  # which may add unnamed columns
        if rival.candidates[fact].parts != chosen.parts and rival.balance.scatter <= CLEARLY_BETTER * best.scatter:
            return None
        for other in (trial for trial in trials if trial.candidates[fact].parts != chosen.parts):
            if best.error > CLEARLY_BETTER * other.balance.error:
                return None
            # A column that is counted twice can close the gap that removals leave, but its ups and downs then show.
            is_a_part = set(other.candidates[fact].parts) < set(chosen.parts)
            if is_a_part and other.balance.fits and best.scatter > other.balance.scatter:
                return None
        moves_with_the_rest = best.scatter <= CLEARLY_BETTER * best.scatter_without[fact]
        is_enough = chosen.naming >= Naming.HINTED or (moves_with_the_rest and best.periods >= FEWEST_FOR_PROOF)
        return chosen.parts if is_enough else None

    def _could_hold(self, fact: ColumnMeasure, candidate: Candidate) -> bool:
        """Whether columns that are not named for a fact have figures that it could have."""
        accounts, parts = self.accounts, candidate.parts
        if any(trial.candidates[fact] == candidate and trial.balance.fits for trial in self._trials_as_named):
            return True
        if candidate.naming is Naming.NOT_AT_ALL and len(parts) > 1 and self.candidates[fact][0].naming:
            return False  # nothing speaks for adding an unnamed column to one that has a likely name
        flows = self.referrals or [index for one in self._plainly_named(SEEN)[-1:] for index in one.parts]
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
        found = self._plainly_named(fact) or [one for one in self.candidates[fact] if self._could_hold(fact, one)]
        best = {trial.candidates.get(fact): trial.balance for trial in reversed(self._trials_as_named)}
        found.sort(key=lambda one: best[one].error if one in best and best[one].fits else np.inf)
        return [one.parts for one in found if not set(one.parts) & set(taken)]

    def is_favoured(self, fact: ColumnMeasure, parts: Parts) -> bool:
        """Whether the best balanced reading fits, and has these columns for this fact."""
        best = self._trials_as_named[:1]
        return any(trial.balance.fits and trial.candidates[fact].parts == parts for trial in best)

    def _choice(self, fact: ColumnMeasure, parts: Parts) -> Choice:
        table, label = self._table, sum_in_words(self._table, parts)
        if fact is not REFERRALS:
            return choice(label, **{SETTINGS[fact]: table.joined(parts)})
        if table.kinds_in:
            return choice(label, where=tuple(f"{table.kinds_in}={table.names[index]}" for index in parts))
        return choice(label, count_column=table.joined(parts))

    def _which(self, fact: ColumnMeasure, offered: list[Parts]) -> SlotwiseError:
        table, name = self._table, SETTINGS[fact]
        labels = listing(map(table.label, sorted(set(itertools.chain(*offered)))), 10, True)
        if self._plainly_named(fact):
            cause = f"it is ambiguous which column is for {IN_WORDS[fact]}: {labels}. Which is it?"
        else:
            cause = f"nothing is named for {IN_WORDS[fact]}, but {labels} could count them. Which does?"
        choices = [*(self._choice(fact, parts) for parts in offered[:MOST_CHOICES]), none_of_these(name)]
        return ask(name, f"{table.source}: {cause}", choices, self.is_favoured(fact, offered[0]))

    def _better_with_more(self, roles: Roles, now: Balance) -> tuple[ColumnMeasure, Trial] | None:
        """A reading that adds unused columns to some facts and balances far better, with the first such fact."""
        for trial in self.trials:
            changed = [fact for fact, one in trial.candidates.items() if set(one.parts) != set(roles.get(fact, ()))]
            only_adds = all(
                roles.get(fact) and set(roles[fact]) < set(trial.candidates[fact].parts) for fact in changed
            )
            # If parts of the list are missing, or of both flows, there is no gap, but less of each change is explained.
            by_scatter = changed not in ([SEEN], [REFERRALS], [REMOVED])
            before, after = (one.scatter if by_scatter else one.error for one in (now, trial.balance))
            if changed and only_adds and trial.balance.fits and after <= CLEARLY_BETTER * before:
                return changed[0], trial
        return None

    def _ask_for_more(self, fact: ColumnMeasure, own: Parts, more: Parts, sign: str, favoured: bool) -> SlotwiseError:
        unused = sum_in_words(self._table, tuple(index for index in more if index not in own))
        choices = [self._choice(fact, more), self._choice(fact, own)]
        return ask(
            next(iter(choices[0].settings)),
            f"{self._table.source}: {sign} if {unused} is counted too. Which count {IN_WORDS[fact]}?",
            [*choices, *([none_of_these(SETTINGS[fact])] if fact in SETTINGS else [])],
            favoured,
        )

    def _check_for_further_parts(self, roles: Roles, supplied: Collection[ColumnMeasure]) -> None:
        """Ask about an unused column that seems to be a further part of a fact."""
        accounts, now = self.accounts, self.accounts.balance(roles)
        if now is None:  # there is no list to go by, but no clinic can go on seeing many more than are referred
            seen, referred = accounts.mean(roles[SEEN]), accounts.mean(roles[REFERRALS])
            for one in self.candidates[REFERRALS][1:] if REFERRALS not in supplied else ():
                if seen > (1 + LARGEST_UNASKED) * referred and 0.95 <= accounts.mean(one.parts) / seen <= 1.4:
                    sign = "more are seen than referred, but not"
                    raise self._ask_for_more(REFERRALS, roles[REFERRALS], one.parts, sign, favoured=False)
        elif better := self._better_with_more(roles, now):
            fact, trial = better
            may_be_removals = fact is SEEN and not now.has_removals
            is_small = 0 < now.gap - trial.balance.gap < LARGEST_UNASKED and now.fits
            if not (may_be_removals and is_small) and not (fact is REFERRALS and fact in supplied):
                sign = "the list's change is much nearer to the referrals less those who left"
                raise self._ask_for_more(fact, roles[fact], trial.candidates[fact].parts, sign, not may_be_removals)
        elif now.is_far_off and SEEN not in self.given:
            self._ask_about_the_gap(roles, now)

    def _ask_about_the_gap(self, roles: Roles, now: Balance) -> None:
        """Ask who was seen if the accounts are far off, and other columns could say. If none could, a warning does."""
        used = set(itertools.chain(*roles.values()))
        unused = [i for i in self._unused if i not in used]
        others = [*named_for(self._table, SEEN, unused), *unnamed_counts(self._table, unused)]
        if not (
            others := [i for i in others if 0.1 <= self.accounts.mean((i,)) / self.accounts.mean(roles[REFERRALS]) <= 3]
        ):
            return
        offered = [parts for i in others for parts in ((i,), (*roles[SEEN], i))]
        offered.sort(key=lambda parts: one.error if (one := self.accounts.balance({**roles, SEEN: parts})) else np.inf)
        raise ask(
            SETTINGS[SEEN],
            f"{self._table.source}: with {sum_in_words(self._table, roles[SEEN])} as those seen, {abs(now.gap):.0%} of "
            f"the referrals {'leave' if now.gap > 0 else 'join'} the list unexplained. Which count those seen?",
            [
                *(self._choice(SEEN, parts) for parts in (*offered[:MOST_CHOICES], roles[SEEN])),
                none_of_these(SETTINGS[SEEN]),
            ],
        )

    def _note_unused(self, roles: Roles) -> None:
        table, used = self._table, set(itertools.chain(*roles.values()))
        if unused := [table.label(i) for i in unnamed_counts(table, self._unused) if i not in used]:
            table.notes.append(
                f"{table.source}: the counts in {listing(unused, 6, True)} were not used. If any is a part of those "
                f"seen or waiting, name it with the rest, as in {setting('seen_column', 'A+B')}."
            )

    def settle(self, supplied: Collection[ColumnMeasure] = ()) -> dict[ColumnMeasure, Parts]:
        """The columns of each fact that the table has, asking where there is doubt.

        A fact that is `supplied` in another way is not looked for among columns that are not named for it.
        """
        roles = {REFERRALS: tuple(self.referrals)}
        for fact in (WAITING, SEEN, REMOVED):
            named = self._plainly_named(fact)
            parts = named[0].parts if len(named) == 1 else self.proven(fact)
            if parts is None and (named or fact not in supplied):
                offered = self.possible(fact, list(itertools.chain(*roles.values())))
                if offered:
                    raise self._which(fact, offered)
            roles[fact] = parts or ()
        self._check_for_further_parts(roles, supplied)
        self._note_unused(roles)
        return {fact: parts for fact, parts in roles.items() if parts}


def none_of_these(name: str) -> Choice:
    """The choice that says that a file has no column for a setting."""
    return choice("None of these", **{name: "none"})


def _uses_each_column_once(reading: tuple[Candidate, ...]) -> bool:
    columns = [index for candidate in reading for index in candidate.parts]
    return len(set(columns)) == len(columns)


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    known = np.isfinite(one + other)
    one, other = one[known], other[known]
    return float(np.corrcoef(one, other)[0, 1]) if known.sum() > 2 and one.std() and other.std() else 0
