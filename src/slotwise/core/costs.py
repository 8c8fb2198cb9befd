"""The paper's two savings. Both are estimates: an unused slot may serve other work."""


def utilization_saving(extra_attendances: float, cost_per_attendance: float) -> float:
    return extra_attendances * cost_per_attendance


def rounded_utilization_saving(regular: float, planned: float, slots: int, cost: float) -> float:
    """As the paper computes it, from utilization rounded to 0.1%."""
    return utilization_saving((round(planned, 3) - round(regular, 3)) * slots, cost)


def saving_per_doctor(days_saved: float, monthly_salary: float, working_days_a_year: float) -> float:
    return days_saved * monthly_salary * 12 / working_days_a_year
