"""One synthetic clinic, written in the many ways that hospitals' systems would."""

import random
from dataclasses import dataclass, field

import pandas as pd

FATES = ("attended", "missed", "cancelled", "booked", "waiting", "removed")
PLAIN = ("Attended", "DNA", "Cancelled", "Booked", "Waiting", "Removed")
USUAL_STATUSES = [
    PLAIN,
    ("Seen", "Did not attend", "Cancelled by hospital", "Scheduled", "Awaiting appointment", "Rejected"),
    ("Completed", "No Show", "Canceled", "Scheduled", "Pending", "Closed unseen"),
    ("ATTENDED", "FTA", "PATIENT CANCELLED", "FUTURE", "ON WAITING LIST", "DISCHARGED UNSEEN"),
    ("arrived", "no-show", "rescheduled", "confirmed", "waitlisted", "withdrawn"),
    ("5", "3", "4", "0", "", ""),
    ("5 - Attended on time", "3 - Did not attend", "2 - Cancelled by patient", "", "", "Removed - moved house"),
    ("Attended", "Missed", "Cancelled - clinician sick", "", "", ""),
]
STRANGE_STATUSES = [
    ("Erschienen", "Nicht erschienen", "Abgesagt", "Geplant", "Wartet", "Gestrichen"),
    ("A", "D", "C", "B", "W", "X"),
    ("1", "2", "3", "4", "5", "6"),
    ("Attended", "Failed", "Bumped", "Booked", "Waiting", "Lapsed"),
]
USUAL_VISITS = [("New", "Follow-up"), ("First", "Review"), ("NEW", "FU"), ("Initial", "Return"), ("1", "2")]
STRANGE_VISITS = [("Erst", "Folge"), ("Cardio new", "Cardio review"), ("Consult", "Recheck")]
NAMES = {
    "id": ["referral_id", "Referral ID", "UBRN", "PathwayID", "Episode No", "patient_id", "NHS Number"],
    "referred": ["referral_date", "Date Referred", "REFERRAL_REQUEST_RECEIVED_DATE", "Received"],
    "priority": ["priority", "Urgency", "Clinical Priority"],
    "date": ["appointment_date", "Appt Date", "AttendanceDate", "Clinic date", "VISIT_DATE", "date_seen"],
    "status": ["status", "Appointment Status", "Outcome", "ATTENDANCE_STATUS", "Result"],
    "visit": ["appointment_type", "Visit Type", "New/FU", "Kind"],
    "removed": ["date_removed", "Removal Date"],
}
HARMLESS = {
    "sex": ["F", "M"],
    "Marital status": ["Single", "Married", "Widowed"],
    "site": ["North", "South", "East"],
    "Referral type": ["GP", "Consultant", "Self"],
    "Clinic code": ["101", "102", "117"],
    "age": [str(age) for age in range(18, 90)],
    "Interpreter": ["Y", "N", "N", "N"],
}


@dataclass
class Layout:
    """By default, a row for each appointment, and one more for whoever has none to come."""

    statuses: tuple[str, ...] = PLAIN
    visits: tuple[str, str] | None = USUAL_VISITS[0]  # None: the follow-ups are not marked
    names: dict[str, str] = field(default_factory=lambda: {role: names[0] for role, names in NAMES.items()})
    per_referral: bool = False
    with_follow_ups: bool = True
    dates_removals: bool = True
    says_who_waits: bool = True  # after a missed or cancelled appointment
    date_format: str = "%Y-%m-%d"
    extra: tuple[str, ...] = ()
    shuffled: bool = False
    seed: int = 0

    @classmethod
    def drawn(cls, seed, usual):
        rng = random.Random(seed)
        statuses = rng.choice(USUAL_STATUSES if usual else STRANGE_STATUSES)
        visits = rng.choice([None, *USUAL_VISITS] if usual else USUAL_VISITS[:2] + STRANGE_VISITS)
        names = {role: rng.choice(names) for role, names in NAMES.items()}
        if statuses[0] == "5":
            names["status"] = rng.choice(["ATTENDED_OR_DID_NOT_ATTEND_CODE", "Attendance Status", "attended"])
        if visits == ("1", "2"):
            names["visit"] = rng.choice(["FIRST_ATTENDANCE", "firstatt"])
        return cls(
            statuses=statuses,
            visits=visits,
            names=names,
            per_referral=rng.random() < 0.25,
            with_follow_ups=rng.random() < 0.7,
            dates_removals=not statuses[-1] or rng.random() < 0.6,
            says_who_waits=usual or rng.random() < 0.5,
            date_format=rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y", "%Y-%m-%d 09:30:00"]),
            extra=tuple(rng.sample(sorted(HARMLESS), rng.randint(0, 4))),
            shuffled=rng.random() < 0.5,
            seed=seed,
        )

    def _rows_of(self, referral):
        """The fate, date and whether it is a first visit."""
        visits = [one for one in referral.visits if one.is_first or self.with_follow_ups]
        rows = [(one.fate, one.date, one.is_first) for one in visits]
        if referral.removed:
            rows.append(("removed", None, True))
        elif referral.waits and (not rows or (rows[-1][0] != "booked" and (self.says_who_waits or self.per_referral))):
            rows.append(("waiting", None, True))
        return [[row for row in rows if row[2]][-1]] if self.per_referral else rows

    def table(self, record):
        rng, words, rows = random.Random(self.seed), dict(zip(FATES, self.statuses, strict=True)), []
        by_patient = self.names["id"] in ("patient_id", "NHS Number")

        def written(date):
            return date.strftime(self.date_format) if date else ""

        for referral in record.referrals:
            extra = {name: rng.choice(HARMLESS[name]) for name in self.extra}
            for fate, date, is_first in self._rows_of(referral):
                row = {
                    "id": str(4_000_000_000 + referral.patient) if by_patient else f"R{referral.number}",
                    "referred": written(referral.referred),
                    "priority": referral.priority,
                    "date": written(date),
                    "status": words[fate],
                    "visit": self.visits[not is_first] if self.visits else None,
                    "removed": written(referral.removed) if self.dates_removals else None,
                }
                rows.append({self.names[role]: cell for role, cell in row.items() if cell is not None} | extra)
        table = pd.DataFrame(rows)
        if self.shuffled:
            table = table.sample(frac=1, random_state=self.seed)[rng.sample(list(table), table.shape[1])]
        return table.reset_index(drop=True)

    def true_answer(self, question):
        """What someone who knows the system would say."""
        if question.setting in ("status_column", "visit_column", "id_column"):
            return {question.setting: self.names[question.setting.removesuffix("_column")]}
        column, value = question.about
        if column == self.names["visit"]:
            return {"means": [f"{value}={('first', 'follow-up')[self.visits.index(value)]}"]}
        if "last word" in question.question:
            return {"means": [f"{value}=waiting"]}
        return {"means": [f"{value}={FATES[self.statuses.index(value)]}"]}
