"""Quantum Monte Carlo for quantum dots, trapped gases and light atoms.

Each command of the program is a function, and each of its options a keyword:

    best = driftwalk.optimize(particles=6, omega=0.5, trial="best", ranks=2)
    print(best.energy, driftwalk.dmc(parameters=best, target_error=1e-4).energy)

`load` opens an earlier result, and `best.wavefunction()` gives the trial function itself.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = ["run", "scan", "optimize", "dmc", "gap", "sweep", "resume", "analyze", "check", "plot",
           "load", "Report", "Result", "Sweep", "Gap", "TwistAverage", "Plots", "Estimate",
           "Energy", "Wavefunction", "Error", "InputError", "RunError", "Interrupted",
           "DriftwalkWarning", "__version__"]

if TYPE_CHECKING:
    from driftwalk.commands import (analyze, check, dmc, gap, optimize, plot, resume, run, scan,
                                    sweep)
    from driftwalk.errors import DriftwalkWarning, Error, InputError, Interrupted, RunError
    from driftwalk.estimates import Energy, Estimate
    from driftwalk.results import Gap, Plots, Report, Result, Sweep, TwistAverage, load
    from driftwalk.wavefunction import Wavefunction

    __version__: str
else:
    # The command `driftwalk` passes through here on every rank, and `driftwalk plot` does in
    # installations without the built parts. So nothing is loaded until it is used.
    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("driftwalk.build_facts").VERSION
        if name in __all__:
            for home in ("errors", "estimates", "results", "wavefunction", "commands"):
                module = importlib.import_module(f"driftwalk.{home}")
                if hasattr(module, name):
                    return getattr(module, name)
        raise AttributeError(f"module 'driftwalk' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
