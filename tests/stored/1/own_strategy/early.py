def early(problem, options):
    roster = problem.roster
    return [roster.upper[0], *roster.regular[1:-1], roster.lower[-1]]
