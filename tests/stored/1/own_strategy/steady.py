"""Uses every name that a strategy is promised."""

from slotwise import Problem, Roster, SolverOptions


def steady(problem: Problem, options: SolverOptions):
    roster: Roster = problem.roster
    assert problem.arrivals.shape == (len(problem.weights), roster.days)
    assert problem.arrivals.sum() + problem.backlog.sum() == problem.patients
    assert len(roster.period) == roster.days and len(roster.runout) and roster.extra is None
    assert options.name and options.model and options.time_limit and options.max_variables
    return roster.regular


def late(problem, options):
    roster = problem.roster
    assert [roster.budget(days) for days in roster.periods] == [roster.regular.sum()]
    return [roster.lower[0], *roster.regular[1:-1], roster.upper[-1]]
