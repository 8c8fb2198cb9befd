"""Settling which columns of a table of counts hold those seen, those removed and the list.

Names propose and the accounts decide. A column that is plainly named is read, unless another reading balances far
better. Otherwise the reading that balances is taken, if no other comes near it. Whatever is left in doubt is asked
about, and a fact is absent only if no unused column could hold it.
"""

import itertools
from collections.abc import Collection, Sequence

from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.questions import Choice, choice
from slotwise.common.wording import setting
from slotwise.reading.meanings.accounts import Balance, Parts, Roles
from slotwise.reading.meanings.candidates import Naming, unnamed_counts
from slotwise.reading.meanings.fact_search import (
    CLEARLY_BETTER,
    IN_WORDS,
    LARGEST_UNASKED,
    REFERRALS,
    REMOVED,
    SEEN,
    SETTINGS,
    WAITING,
    FactSearch,
    Trial,
    sum_in_words,
)
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.names import ColumnMeasure

MOST_CHOICES = 8
SMALLEST_PART, LARGEST_FLOW = 0.1, 3  # of the referrals, for a column to be offered as those seen


def _choice(table: InputTable, fact: ColumnMeasure, parts: Parts) -> Choice:
    label = sum_in_words(table, parts)
    if fact is not REFERRALS:
        return choice(label, **{SETTINGS[fact]: table.joined(parts)})
    if table.kinds_in:
        return choice(label, where=tuple(f"{table.kinds_in}={table.names[index]}" for index in parts))
    return choice(label, count_column=table.joined(parts))


def _which(
    table: InputTable, fact: ColumnMeasure, cause: str, offered: Sequence[Parts], favoured: bool
) -> SlotwiseError:
    """The question of which columns hold a fact. The referrals have been found by now, so they cannot be absent."""
    choices = [_choice(table, fact, parts) for parts in offered]
    choices += [choice("None of these", **{SETTINGS[fact]: "none"})] if fact in SETTINGS else []
    question = f"{table.source}: {cause}. Which is it?"
    return ask(next(iter(choices[0].settings)), question, choices, favoured)


def _found(search: FactSearch, fact: ColumnMeasure, taken: list[int], is_supplied: bool) -> Parts:
    """One fact's columns, by their names or by the accounts; none if it is absent."""
    table, named = search.accounts.table, search.plainly_named(fact)
    if parts := named[0].parts if len(named) == 1 else search.proven(fact):
        return parts
    if (is_supplied and not named) or not (offered := search.possible(fact, taken)[:MOST_CHOICES]):
        return ()
    labels = listing(map(table.label, sorted(set(itertools.chain(*offered)))), 10, True)
    cause = f"nothing is named for {IN_WORDS[fact]}, but {labels} could count them"
    if named:
        cause = f"it is ambiguous which column is for {IN_WORDS[fact]}: {labels}"
    raise _which(table, fact, cause, offered, search.is_favoured(fact, offered[0]))


def _better_reading(search: FactSearch, roles: Roles, now: Balance) -> tuple[ColumnMeasure, Trial] | None:
    """A reading that balances far better than the one found, with the first fact in which it differs."""
    for trial in (one for one in search.trials if one.balance.fits):
        changed = [fact for fact, one in trial.candidates.items() if set(one.parts) != set(roles.get(fact, ()))]
        if not changed or not all(map(roles.get, changed)):
            continue
        only_adds = all(set(roles[fact]) < set(trial.candidates[fact].parts) for fact in changed)
        # Another column takes the place of those seen only if they do not balance, as it may count all who left.
        if not (only_adds or changed == [WAITING] or (changed == [SEEN] and not now.fits)):
            continue
        # A wrong list, or a missing part of both flows, leaves no gap, but less of each change is explained.
        by_scatter = now.fits and changed not in ([SEEN], [REFERRALS], [REMOVED])
        before, after = ((one.scatter if by_scatter else one.error) * one.referrals for one in (now, trial.balance))
        if after <= CLEARLY_BETTER * before:
            return changed[0], trial
    return None


def _check_without_a_list(search: FactSearch, roles: Roles) -> None:
    """Ask about a further part of the referrals, since no clinic can go on seeing many more than are referred."""
    accounts = search.accounts
    seen, referred = accounts.mean(roles[SEEN]), accounts.mean(roles[REFERRALS])
    for more in (one.parts for one in search.candidates[REFERRALS][1:]):
        if seen > (1 + LARGEST_UNASKED) * referred and 0.95 <= accounts.mean(more) / seen <= 1.4:
            cause = f"more are seen than referred, unless the referrals are {sum_in_words(accounts.table, more)}"
            raise _which(accounts.table, REFERRALS, cause, [more, roles[REFERRALS]], favoured=False)


def _check_the_accounts(search: FactSearch, roles: Roles, now: Balance, supplied: Collection[ColumnMeasure]) -> None:
    """Ask if another reading balances far better, or if this one is far off and other columns could mend it."""
    accounts, table = search.accounts, search.accounts.table
    if better := _better_reading(search, roles, now):
        fact, trial = better
        may_be_removals = fact is SEEN and not now.has_removals
        are_removals = may_be_removals and now.fits and 0 < now.gap - trial.balance.gap < LARGEST_UNASKED
        if not (are_removals or (fact is REFERRALS and fact in supplied)):
            parts = trial.candidates[fact].parts
            cause = (
                f"the list's change is much nearer to the referrals less those who left if {IN_WORDS[fact]} are "
                f"{sum_in_words(table, parts)}, and not {sum_in_words(table, roles[fact])}"
            )
            raise _which(table, fact, cause, [parts, roles[fact]], favoured=not (may_be_removals and now.fits))
    elif now.is_far_off and SEEN not in search.given:
        used, referred = set(itertools.chain(*roles.values())), accounts.mean(roles[REFERRALS])
        others = {i for one in search.candidates[SEEN] if one.naming > Naming.OTHERWISE for i in one.parts} - used
        others = {i for i in others if SMALLEST_PART <= accounts.mean((i,)) / referred <= LARGEST_FLOW}
        tried = {
            parts: accounts.balance({**roles, SEEN: parts}) or now
            for i in others
            for parts in ((i,), (*roles[SEEN], i))
        }
        if offered := sorted(tried, key=lambda parts: tried[parts].error)[:MOST_CHOICES]:
            cause = (
                f"if those seen are {sum_in_words(table, roles[SEEN])}, {abs(now.gap):.0%} of the referrals "
                f"{'leave' if now.gap > 0 else 'join'} the list unexplained, so they may be in another column"
            )
            raise _which(table, SEEN, cause, [*offered, roles[SEEN]], favoured=False)


def settled_facts(search: FactSearch, supplied: Collection[ColumnMeasure] = ()) -> dict[ColumnMeasure, Parts]:
    """The columns of each fact that a table has, asking where there is doubt.

    A fact that is `supplied` in another way is not looked for among columns that are not named for it.
    """
    table, roles = search.accounts.table, {REFERRALS: tuple(search.referrals)}
    for fact in (WAITING, SEEN, REMOVED):
        roles[fact] = _found(search, fact, list(itertools.chain(*roles.values())), fact in supplied)
    if now := search.accounts.balance(roles):
        _check_the_accounts(search, roles, now, supplied)
    elif REFERRALS not in supplied:
        _check_without_a_list(search, roles)
    used = set(itertools.chain(*roles.values()))
    if unused := [table.label(i) for i in unnamed_counts(table, search.free) if i not in used]:
        table.notes.append(
            f"{table.source}: the counts in {listing(unused, 6, True)} were not used. If any is a part of those "
            f"seen or waiting, name it with the rest, as in {setting('seen_column', 'A+B')}."
        )
    return {fact: parts for fact, parts in roles.items() if parts}
