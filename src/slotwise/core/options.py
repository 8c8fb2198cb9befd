"""How Stage I is solved."""

import shutil
from dataclasses import dataclass
from typing import Literal, get_args

ModelName = Literal["aggregate", "per_patient", "per_patient_relaxed"]
MODELS = get_args(ModelName)


@dataclass(frozen=True)
class SolverOptions:
    name: str = "auto"
    model: str = "aggregate"
    time_limit: float = 600  # seconds
    max_variables: int = 1_000_000  # for the per-patient models


def solver_name(name: str) -> str:
    """The solver to run: the one named, or for "auto", GLPK if it is installed and otherwise HiGHS."""
    if name == "auto":
        return "glpk" if shutil.which("glpsol") else "highs"
    return name
