"""`book`: give each new referral a firm date, and keep the diary."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np

from slotwise.booking.entries import Diary
from slotwise.booking.file import read_diary
from slotwise.booking.holds import Holds, size_holds
from slotwise.booking.run import TODAY, Run
from slotwise.booking.shortfall import shortfalls
from slotwise.booking.store import locked, previous_of, save
from slotwise.booking.updates import Updates, read_updates
from slotwise.calibration.assembly import assemble
from slotwise.calibration.clinic import Clinic
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.book.closures import checked_calendar
from slotwise.commands.book.inputs import BookingInputs, read_booking_inputs
from slotwise.commands.book.new_referrals import priorities_of, with_new_referrals
from slotwise.commands.book.result import BookingRun
from slotwise.commands.book.slots import Bookable, bookable
from slotwise.commands.book.terms import referral_forecast, terms_of
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.settings.config_file import load_settings
from slotwise.settings.settings import Settings
from slotwise.storage.atomic import Writer, remove_leftovers, write_together
from slotwise.workdays.calendar import day


def _diary_path(settings: Settings) -> Path | None:
    """The diary's path; None if it is only in memory. A link is followed, so that every name for it meets one lock."""
    if settings.diary is None:
        return None if settings.out is None else Path(settings.out, "diary.csv").resolve()
    if not isinstance(settings.diary, str):
        return None
    path = Path(settings.diary).resolve()
    if path.suffix.lower() != ".csv" or path.is_dir():
        raise SlotwiseError(
            f"{settings.diary} cannot be the diary, which is a .csv file. Save it as one, or check {setting('diary')}."
        )
    return path


def _opened(settings: Settings, path: Path | None) -> tuple[Diary, list[str]]:
    if path and not path.exists():
        if previous_of(path).exists():
            raise SlotwiseError(
                f"{path} is missing, though its earlier copy is there. Put it back, or rename {previous_of(path).name} "
                "to take its place. To start afresh, move that copy away."
            )
        return Diary.empty(), [
            f"{path} did not exist, so a new diary was started. If this run's file leaves out anyone who is already "
            "waiting, new referrals will be booked ahead of them."
        ]
    source = str(path) if path else settings.diary
    if source is None:
        return Diary.empty(), []
    try:
        return read_diary(source, settings.date_order)
    except SlotwiseError:
        # The encoding was given for the referrals. It fits the diary only if a spreadsheet has saved that too.
        if settings.encoding is None:
            raise
        return read_diary(source, settings.date_order, settings.encoding)


def _today(settings: Settings, diary: Diary) -> np.datetime64:
    today = day(settings.today or "NaT")
    if len(later := diary.booked_on[diary.booked_on > today]):
        raise SlotwiseError(
            f"The diary has dates that were given on {later.max()}, after {setting('today', today)}. Correct that, "
            "or if the last run had the wrong date, go back to the copy whose name ends in .previous.csv."
        )
    return today


def _beyond_capacity(diary: Diary, slots: Bookable) -> list[str]:
    days = (diary.appointment[diary.appointment >= slots.horizon.start] - slots.horizon.start).astype(int)
    unchecked = len(days) - int(slots.known[days[days < len(slots.known)]].sum())
    note = f"The slots given do not cover the dates of {plural(unchecked, 'appointment')}, which stay as they are."
    return [note] if unchecked else []


def _booked(clinic: Clinic, read: BookingInputs, before: Diary, path: Path | None) -> BookingRun:
    settings, today = clinic.settings, _today(clinic.settings, before)
    entered = with_new_referrals(clinic.demand, before, today)
    diary, priorities = entered.diary, priorities_of(entered.diary, clinic.classes)
    updates = Updates()
    if settings.updates is not None:
        updates = read_updates(settings.updates, diary, settings.date_order, settings.encoding)
    slots = bookable(clinic.slots, clinic.calendar, read.plan_as_roster, diary, today)
    calendar = checked_calendar(clinic, slots, before)
    terms, assumed = terms_of(clinic, slots)
    holds = Holds(np.zeros_like(slots.supply.kept))
    if len(terms.promises) > 1:
        referrals_ahead, forecast_notes = referral_forecast(clinic.demand, read.history, slots, diary, priorities)
        holds, assumed = size_holds(terms, slots.supply, referrals_ahead), assumed + forecast_notes
    else:
        assumed.append(f"Only one class is known, so no slots are held. Name any others with {setting('priorities')}.")
    is_cut = np.isin(terms.dates, np.append(calendar.closed, np.array(list(calendar.cut), dtype="M8[D]")))
    run = Run(diary, priorities, terms, slots.supply, slots.known, is_cut, entered.own_dates)
    outcome = run.book(holds.slots, updates)
    notes = [*entered.notes, *updates.notes, *outcome.notes, *slots.notes, *_beyond_capacity(diary, slots), *assumed]
    return BookingRun(
        clinic=clinic,
        path=path,
        diary=replace(diary, calendar=calendar),
        priorities=priorities,
        terms=terms,
        outcome=outcome,
        covers=holds.covers,
        shortfalls=shortfalls(terms, outcome.ledger, holds, TODAY),
        new=len(diary) - len(before),
        repeated=entered.repeated,
        own_dates=int(entered.own_dates.sum()),
        slots_source=slots.source,
        notes=(*clinic.notes, *notes),
    )


@contextmanager
def _adding(advice: str) -> Iterator[None]:
    try:
        yield
    except SlotwiseError as error:
        raise SlotwiseError(error.message + advice) from None


class Writable(Protocol):
    """A report, as far as booking needs to know it."""

    def writers(self, folder: Path) -> Mapping[Path, Writer]:
        """A writer for each of its files in `folder`."""


Shown = TypeVar("Shown", bound=Writable)


def run_book(
    source: Any,
    config: str | Path | None,
    options: dict[str, Any],
    usual_out: str | None,
    check_destination: Callable[[Path, Inputs], None],
    report_of: Callable[[BookingRun], Shown],
) -> Shown:
    """Book the new referrals, and save the diary together with the files of its report, which is returned."""
    settings, notes = load_settings("book", config, options, source)
    if settings.today is None:
        raise SlotwiseError(f"Give the day on which the dates are given: {setting('today', 'DATE')}.")
    settings = settings.model_copy(update={"out": settings.out or usual_out})
    path = _diary_path(settings)
    with locked(path) if path else nullcontext():
        diary, diary_notes = _opened(settings, path)
        read = read_booking_inputs(source, config, settings, (*diary_notes, *notes), diary)
        if path and path in read.inputs.files:
            raise SlotwiseError(f"{path} is another input of this run, so it cannot be the {setting('diary')} too.")
        inputs = replace(read.inputs, files=(*read.inputs.files, *filter(None, [path])))
        # Another folder for the results would otherwise mean another diary.
        stays = f" With another {setting('out')}, give {setting('diary', path)} too." if settings.diary is None else ""
        if settings.out is not None:
            with _adding(f"{stays} To send a list back, give a copy of it under another name."):
                check_destination(Path(settings.out), inputs)
        result = _booked(assemble(inputs), read, diary, path)
        report = report_of(result)
        writers = {} if settings.out is None else report.writers(Path(settings.out))
        if path:
            save(result.diary, path, writers)
        elif writers:
            write_together(writers)
            remove_leftovers(Path(settings.out))
    return report
