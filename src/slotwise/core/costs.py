"""The paper's two savings. Both are estimates: an unused slot may serve other work."""

from typing import Any

import numpy as np

Amount = Any  # a number, or an array of them


def utilization_saving(extra_attendances: Amount, cost_per_attendance: Amount) -> Amount:
    """The value of filling more slots: extra attendances × the cost of one."""
    return extra_attendances * cost_per_attendance


def rounded_utilization_saving(regular: Amount, planned: Amount, slots: Amount, cost: Amount) -> Amount:
    """The value of filling more slots, as the paper computes it, from utilization rounded to 0.1%."""
    return utilization_saving((np.round(planned, 3) - np.round(regular, 3)) * slots, cost)


def saving_per_doctor(days_saved: Amount, monthly_salary: Amount, working_days_a_year: Amount) -> Amount:
    """The value of clearing the list sooner: days saved × one doctor's pay for a working day."""
    return days_saved * monthly_salary * 12 / working_days_a_year
