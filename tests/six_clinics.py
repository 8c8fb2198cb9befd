"""Six synthetic clinics, each with one thing the matter, or nothing. All are played patient by patient."""

from functools import cache

import whole_clinic
from practices import EXPORT, Clinic, Practice

BEHIND_FROM = 1100


def _with_overdue_follow_ups():
    """It has room for first visits, but lost a fifth of its follow-up slots a year ago."""
    clinic = whole_clinic.WholeClinic(
        referrals=10, slots=14, follow_up_slots=lambda day: 22 if day < BEHIND_FROM else 16
    )
    return whole_clinic.run(clinic, EXPORT).export(EXPORT, since=0)


CLINICS = {
    "short-staffed": lambda: Clinic(Practice(slots=8.6), waiting=100).run().export(),
    "out of turn": lambda: Clinic(Practice(slots=10.05, out_of_turn=0.6), waiting=750).run().export(),
    "seasonal": lambda: (
        Clinic(Practice(referrals=(6, 34), slots=42, seasons=0.25, notice=((0, 0), (7, 7))), waiting=0).run().export()
    ),
    "overdue follow-ups": _with_overdue_follow_ups,
    "roomy": lambda: Clinic(Practice(slots=14), waiting=0).run().export(),
    "not followed": lambda: Clinic(Practice(slots=9.7)).changed(EXPORT - 300, referrals=(3, 13)).run().export(),
}


@cache
def export_of(name):
    return CLINICS[name]()
