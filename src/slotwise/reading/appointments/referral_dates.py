"""Asking what a file's date is, where its rows may not be referrals at all."""

from slotwise.common.asking import ask
from slotwise.common.questions import choice
from slotwise.reading.appointments.people import statuses_said
from slotwise.reading.meanings.settle import Settled
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values import names
from slotwise.reading.values.dates import is_written_date
from slotwise.reading.values.statuses import NOT_KEPT, Meaning


def _doubt(settled: Settled, date: int, options: ReadOptions) -> str | None:
    table, columns = settled.rows.table, settled.columns
    said = statuses_said(settled, options)
    is_a_diary = (said & Meaning.ATTENDED).any() and (said & NOT_KEPT).any() and not (said & Meaning.WAITING).any()
    has_another_date = any(
        table.mostly(i, is_written_date) for i in table.others(date) if not _is_a_birthday(table.words(i))
    )
    if is_a_diary and not (columns.seen or has_another_date):
        return (
            "it is the only date beside statuses such as attended and missed, so it may be the appointment's. A diary "
            "shows those who got a slot, and not the demand"
        )
    if found := [table.label(i) for i in table.others(date) if names.NOT_A_CLINIC.search(table.words(i))]:
        is_a_clinics = columns.priority is not None or columns.seen or columns.id is not None or said.any()
        return None if is_a_clinics else f"the column '{found[0]}' suggests that the rows are not referrals"
    return None


def _is_a_birthday(name: str) -> bool:
    return "birth" in name or name == "dob"


def ask_what_the_date_is(settled: Settled, options: ReadOptions) -> None:
    """Ask before reading a diary of appointments, or a list of something else, as referrals."""
    table, date = settled.rows.table, settled.columns.date
    if date is None or options.date_column or settled.columns.counts:
        return
    if date in table.named(names.REFERRAL_DATE) or "refer" in table.words(date):
        return
    if doubt := _doubt(settled, date, options):
        raise ask(
            "date_column",
            f"{table.place(date)} is not named as a date of referral, and {doubt}. What is it?",
            [
                choice("The date of referral", date_column=table.label(date)),
                choice("Something else; the file has no dates of referral", date_column="none"),
            ],
        )
