"""The part of a wait that is no queue, and how far the urgent go first."""

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.fitted import Fit
from slotwise.common.display import number, percent, sentence_list
from slotwise.common.wording import setting
from slotwise.model.parameters import QueueParameters


def _for(name: str, names: tuple[str, ...]) -> str:
    return f" for {name} patients" if len(names) > 1 else ""


def lead_times(parameters: QueueParameters, names: tuple[str, ...]) -> list[str]:
    """A sentence on each class's lead time, if any has one."""
    leads = [
        f"{number(lead.days, 1)} days{_for(name, names)}"
        for name, lead in zip(names, parameters.leads, strict=False)
        if lead
    ]
    if not leads:
        return []
    return [f"Lead time, such as triage or notice, takes {sentence_list(leads)}; more slots would not shorten that."]


def priority(parameters: QueueParameters, names: tuple[str, ...]) -> list[str]:
    """A sentence on the classes that do not strictly go first, if there are any."""
    shares = zip(names[:-1], parameters.queue_shares, strict=False)
    queueing = [f"{name} patients queue {percent(share, 0)}" for name, share in shares if share]
    return [f"Priority is not strict: {sentence_list(queueing)} as long as {names[-1]} patients."] if queueing else []


def queue_or_notice(fit: Fit) -> list[str]:
    """A warning if the export does not settle whether its waits are a queue or notice."""
    if not fit.model.may_have_excess:
        return []
    return [
        "The record does not settle whether these waits are a queue or notice. They are taken to be a queue; if they "
        f"are notice, more slots will gain less than shown. Give any as {setting('patient_notice')}."
    ]


def targets_within_lead(clinic: Clinic) -> list[str]:
    """A warning for each target that the lead time alone makes impossible."""
    found, names = [], clinic.classes.names
    for m, target in clinic.targets.access:
        if (late := clinic.parameters.lead(m).share_over(target.wait.usual_days)) > 1 - target.share + 1e-9:
            found.append(
                f"No number of slots meets {target}{_for(names[m], names)}, as {percent(late, 0)} of them have a "
                f"longer lead time. To try a shorter one, give {setting('patient_notice')}."
            )
    return found
