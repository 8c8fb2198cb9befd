"""The paper's two savings. Both are estimates: an unused slot may serve other work."""

from typing import Any

import numpy as np

Amount = Any  # a number, or an array of them


def utilization_saving(extra_attendances: Amount, cost_per_attendance: Amount) -> Amount:
    return extra_attendances * cost_per_attendance


def rounded_utilization_saving(regular: Amount, planned: Amount, slots: Amount, cost: Amount) -> Amount:
    """As the paper computes it, from utilization rounded to 0.1%."""
    return utilization_saving((np.round(planned, 3) - np.round(regular, 3)) * slots, cost)


def saving_per_doctor(days_saved: Amount, monthly_salary: Amount, working_days_a_year: Amount) -> Amount:
    return days_saved * monthly_salary * 12 / working_days_a_year
