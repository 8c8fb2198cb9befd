"""What a plan saves, or costs."""

from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.display import number
from slotwise.common.phrases import plural
from slotwise.model.estimates import Estimate
from slotwise.report.sentences.rota import moves


def what_it_saves(result: RunResult) -> list[str]:
    """Sentences on the extra attendances and the days that a plan saves, and their value."""
    savings, found = result.comparison.savings, []
    seen, days = savings.extra_attendances.mean, savings.extra_days_saved.mean

    def worth(amount: Estimate[float] | None, per: str = "") -> str:
        if amount is None:
            return ""
        return (
            f", {'worth' if amount.mean >= 0 else 'costing'} about "
            f"{display.money(abs(amount.mean), savings.currency)}{per}"
        )

    if abs(seen) >= 0.5:
        more = f"{number(abs(seen))} {'more' if seen > 0 else 'fewer'}"
        found.append(
            f"{more} {'patient is' if round(abs(seen)) == 1 else 'patients are'} seen within the "
            f"horizon{worth(savings.utilization_saving)}."
        )
    if abs(days) >= 0.5 and result.comparison.best.totals.not_reached.mean < 0.5:
        when = f"{plural(abs(days), 'working day')} {'sooner' if days > 0 else 'later'}"
        found.append(f"Those left at the end are all seen {when}{worth(savings.saving_per_doctor, ' per doctor')}.")
    if not found:
        return ["No money: the same number of patients are seen within the horizon."]
    if savings.utilization_saving is None and savings.saving_per_doctor is None:
        return [*found, "No costs were given, so this has no price."]
    if len(set(moves(result))) > 1:
        found.append("The cost of changing the total number of slots is not counted.")
    return [*found, "Amounts are estimates, not cash released."]
