"""How Stage I is solved."""

import shutil
from dataclasses import dataclass
from typing import Literal, get_args

ModelName = Literal["aggregate", "per_patient", "per_patient_relaxed"]
MODELS = get_args(ModelName)


@dataclass(frozen=True)
class SolverOptions:
    """How the paper's Stage I is solved. A researcher's own strategy is given these options.

    Parameters
    ----------
    name : str
        "glpk", "highs" or another Pyomo solver. "auto" is GLPK if it is installed, and otherwise HiGHS.
    model : str
        "aggregate", or one of the paper's own models: "per_patient" or "per_patient_relaxed".
    time_limit : float
        The most seconds for each solve.
    max_variables : int
        A larger per-patient model is refused.

    Examples
    --------
    >>> import slotwise
    >>> slotwise.SolverOptions(name="highs").time_limit
    600
    """

    name: str = "auto"
    model: str = "aggregate"
    time_limit: float = 600
    max_variables: int = 1_000_000


def solver_name(name: str) -> str:
    """The solver to run: the one named, or for "auto", GLPK if it is installed and otherwise HiGHS."""
    if name == "auto":
        return "glpk" if shutil.which("glpsol") else "highs"
    return name
