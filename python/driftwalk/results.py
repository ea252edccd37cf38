"""What the commands return, and `load`."""

from __future__ import annotations

import base64
import html
import numbers
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from numpy.typing import NDArray

from driftwalk import rounding, tables
from driftwalk.errors import InputError
from driftwalk.estimates import Energy, Estimate, Measured, measured
from driftwalk.files import samples as sample_files
from driftwalk.files.identity import (Identity, digest_of, identity_of, require_no_other_job,
                                      require_same_job)
from driftwalk.files.observables import Histogram, read_histograms, read_walkers
from driftwalk.files.reading import Array, quoted
from driftwalk.files.summary import estimate, load_summary, number, system_of
from driftwalk.wavefunction import Wavefunction

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def is_estimate(value: object) -> bool:
    return isinstance(value, dict) and "mean" in value


class Report:
    """A command's summary.

    Each key of `summary` is also an attribute, as in `report.acceptance`, and one with a mean and
    an error, such as `report.kinetic`, is an Estimate. So are the entries of `report.observables`
    and `report.natural_occupations`. One from DMC has others, as in `report.kinetic.pure`.
    """

    def __init__(self, summary: dict[str, Any]) -> None:
        self.summary = summary

    @property
    def command(self) -> str:
        return str(self.summary["command"])

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])

    @property
    def energy(self) -> Energy:
        entry = self.summary["energy"] if "energy" in self.summary else self.__getattr__("energy")
        energy = Energy(*(number(entry[key]) for key in ("mean", "error", "variance", "tau")))
        return measured(energy, self._job(), "energy")

    def table(self) -> dict[str, NDArray[Any]]:
        """The points of a scan, a sweep or a DMC job, or the steps of a search, as named columns.

        `pandas.DataFrame(result.table())` takes it as it is.
        """
        return tables.columns_of(tables.rows_of(self.summary, with_details=True))

    def __getattr__(self, name: str) -> Any:
        summary = vars(self).get("summary", {})
        if name in summary:
            value = summary[name]
            if name == "observables":
                return {key: self._estimate(each, key, True) for key, each in value.items()}
            if name == "natural_occupations":
                return [self._estimate(each, f"occupation {k}", True)
                        for k, each in enumerate(value)]
            if name == "overlaps":
                return [self._estimate(each, f"overlap {k}") for k, each in enumerate(value)]
            if name == "minimum" and summary["command"] == "sweep":
                return {key: self._estimate(each, f"minimum {key}", True) if is_estimate(each)
                        else each for key, each in value.items()}
            return self._estimate(value, name) if is_estimate(value) else value
        advice = ""
        if summary.get("command") == "sweep" or (summary.get("gap") and name == "energy"):
            advice = "; see table(), or take one of its points, as in result[value]"
        elif summary.get("status") == "interrupted":
            advice = " yet; go on with driftwalk.resume"
        raise AttributeError(f"this result has no {name!r}{advice}")

    def _estimate(self, entry: Any, name: str, has_items: bool = False) -> Estimate:
        own = estimate(entry)
        others = {key: self._estimate(value, f"{name}.{key}") for key, value in entry.items()
                  if is_estimate(value)}
        if others or has_items:
            own = Measured(own.mean, own.error, entry, others)
        return measured(own, self._job(), name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.summary})

    def _job(self) -> str:
        """The same for all estimates that share their samples."""
        return digest_of(self.summary)

    def _title(self) -> str:
        system = self.summary.get("system")
        return self.command + (f": {system_of(system).title}" if system else "")

    def _facts(self) -> list[tuple[str, object]]:
        summary = self.summary
        facts: list[tuple[str, object]] = []
        if summary["status"] != "finished":
            facts.append(("status", summary["status"]))
        facts += [(key, getattr(self, key)) for key in ("gap", "gap_meV") if key in summary]
        if "energy" in summary:
            facts += [("energy", self.energy), ("variance", self.energy.variance)]
        if "energy_per_particle" in summary:
            facts.append(("each", self.energy_per_particle))
        values = [f"{name} = {value:.6g}" for name, value in summary.get("parameters", {}).items()
                  if value is not None]
        if values:
            facts.append(("parameters", ", ".join(values[:2])
                          + f" and {len(values) - 2} more" * (len(values) > 2)))
        facts += [(key, summary[key]) for key in ("converged", "passed", "samples", "seed")
                  if key in summary]
        return facts + [("warning", warning) for warning in self.warnings]

    def _rows(self) -> list[tables.Row]:
        return [] if self.command in ("optimize", "scan") else tables.rows_of(self.summary)

    def __repr__(self) -> str:
        return tables.as_text(self._title(), self._facts(), self._rows())

    def _repr_html_(self) -> str:
        return tables.as_html(self._title(), self._facts(), self._rows())


class Plots(Report):
    """The files that `plot` has written. A notebook shows them."""

    def __init__(self, summary: dict[str, Any]) -> None:
        super().__init__(summary)
        self.figures = [Path(name).absolute() for name in summary["figures"]]

    def _facts(self) -> list[tuple[str, object]]:
        return [("figure", path) for path in self.figures] + super()._facts()

    def _rows(self) -> list[tables.Row]:
        return []

    def _repr_html_(self) -> str:
        kinds = {".png": "image/png", ".svg": "image/svg+xml"}
        return "".join(
            f'<img width="480" alt="{html.escape(path.stem)}" src="data:{kinds[path.suffix]};'
            f'base64,{base64.b64encode(path.read_bytes()).decode()}">'
            for path in self.figures if path.suffix in kinds) or super()._repr_html_()


class Result(Report):
    """A job's summary and its directory. It serves wherever a path does: `parameters=result`."""

    _identity: Identity = {}  # a result that an earlier version pickled has none

    def __init__(self, summary: dict[str, Any], directory: Path) -> None:
        super().__init__(summary)
        self.directory = directory
        self._identity = identity_of(directory, summary)

    def __fspath__(self) -> str:
        require_no_other_job(self.directory, self._identity)
        return str(self.directory)

    @property
    def finished(self) -> bool:
        return bool(self.summary["status"] == "finished")

    def samples(self, time_step: float | None = None) -> Array:
        """The stored local energies, as rows x chains; `bin=1` stores every one.

        A row is the mean over some sweeps. A column of DMC is a walker, or with branching a group
        of them, and needs its `weights()`.

        Args:
            time_step: which one of a DMC job (default: the shortest)
        """
        return sample_files.read_rows(self._files(), time_step)[0]

    def weights(self, time_step: float | None = None) -> Array:
        """Those of `samples()`: the sweeps in each row, times the walkers' weight in DMC."""
        return sample_files.read_rows(self._files(), time_step)[1]

    def histograms(self, estimator: str | None = None) -> dict[str, Histogram]:
        """Those of `histograms=True` or `density_matrix=True`, with `edges`, `mean` and `error`.

        Args:
            estimator: of a DMC job: "pure", "mixed", "variational", or by default "extrapolated"
        """
        kinds = ["variational"] + ["extrapolated", "mixed", "pure"] * (self.command == "dmc")
        if estimator is not None and estimator not in kinds:
            raise InputError(f"this result has no {estimator!r} histograms; choose from {kinds}")
        is_subgroup = self.command == "dmc" and estimator not in (None, "extrapolated")
        return read_histograms(self._files(), estimator if is_subgroup else None)

    def walkers(self) -> tuple[Array, Array]:
        """Positions, as walkers x particles x axes, and weights of DMC's pure distribution.

        The weights have the sum 1, and the particles of spin up come first. The walkers are
        snapshots from the shortest time step, in order of time.
        """
        if self.command != "dmc":
            raise InputError("only a DMC job stores walkers; run driftwalk.dmc(parameters=result)")
        return read_walkers(self._files())

    def wavefunction(self) -> Wavefunction:
        """The trial function: the best one of a search or a scan, and the guide of DMC."""
        values = self.summary.get("parameters", {})
        if self.command == "dmc" and "energy" not in self.summary:
            values = {}  # its search may not have ended
        values = {name: value for name, value in values.items() if value is not None}
        weights = self.summary.get("network", {}).get("weights", [])
        return Wavefunction(self.directory, values, self._identity, weights)

    def figures(self) -> dict[str, Figure]:
        """The figures of `driftwalk plot` by their names, to change or to save. No file is made."""
        from driftwalk.figures import catalogue, style

        with style.applied():
            return catalogue.plots_of(self._files()).figures

    def figure(self, name: str | None = None) -> Figure:
        """One of `figures()`, by default the first."""
        figures = self.figures()
        if name is not None and name not in figures:
            raise InputError(f"there is no figure {name!r}; choose from {', '.join(figures)}")
        return figures[name or next(iter(figures))]

    def _files(self) -> Path:
        """The directory, for reading. It may have been deleted and used again."""
        require_same_job(self.directory, self._identity)
        return self.directory

    def _job(self) -> str:
        if "options" not in self._identity:
            return super()._job()
        return digest_of({key: self._identity[key] for key in ("command", "options")})

    def _facts(self) -> list[tuple[str, object]]:
        return [*super()._facts(), ("directory", shortest_name(self.directory))]


class Sweep(Result):
    """A sweep. `sweep[0.5]` is the Result at that value, and a loop goes over the finished ones.

    A point of a grid has two values, as in `sweep[0.5, 2]`, with that of `across` last.
    """

    def values(self) -> list[Any]:
        """Those of the varied option at the finished points; in a grid, pairs."""
        places = [tuple(point["varied"][key] for key in self._keys())
                  for point in self.summary["points"]]
        return [place if len(place) > 1 else place[0] for place in places]

    def point(self, value: float | tuple[float, float], step: str | None = None) -> Result:
        """The result of one step at that value; by default of the last."""
        index = self._index_of(value)
        if index is None:
            raise KeyError(f"no finished point has {','.join(self._keys())}={value}; "
                           f"choose from {self.values()}")
        steps = self.summary["points"][index]["steps"]
        if step is not None and step not in steps:
            raise KeyError(f"there is no step {step!r}; choose from {', '.join(steps)}")
        return load(self._files() / steps[step or self.summary["steps"][-1]]["directory"])

    def __getitem__(self, value: float | tuple[float, float]) -> Result:
        return self.point(value)

    def __contains__(self, value: object) -> bool:
        parts = value if isinstance(value, tuple) else (value,)
        return (all(isinstance(part, numbers.Real) for part in parts)
                and self._index_of(value) is not None)

    def __iter__(self) -> Iterator[Result]:
        return map(self.point, self.values())

    def __len__(self) -> int:
        return len(self.values())

    def _keys(self) -> list[str]:
        return [self.summary[name] for name in ("key", "across") if name in self.summary]

    def _index_of(self, value: Any) -> int | None:
        parts = value if isinstance(value, tuple) else (value,)
        indices = list(range(len(self.summary["points"]))) * (len(parts) == len(self._keys()))
        for key, part in zip(self._keys(), parts):
            known = [self.summary["points"][k]["varied"][key] for k in indices]
            found = rounding.index_of(part, known)
            indices = [k for k, own in zip(indices, known)
                       if found is not None and own == known[found]]
        return indices[0] if indices else None

    def wavefunction(self) -> Wavefunction:
        raise InputError(
            f"a {self.command} has one at each point; take result[value].wavefunction()")

    def _title(self) -> str:
        keys = " and ".join(self._keys())
        return f"{self.command} over {keys}: {', '.join(self.summary['steps'])}"


class TwistAverage(Result):
    """A job with `twist="average"`. `result.twist(1)` is the Result of its first twist."""

    def twist(self, number: int) -> Result:
        done = {twist["varied"]["twist-number"]: twist for twist in self.summary["twists"]}
        if number not in done:
            raise KeyError(f"no finished twist has the number {number}; choose from {list(done)}")
        return load(self._files() / done[number]["directory"])

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise InputError("each twist of an average has its own; take them from result.twist(1)")

    samples = weights = histograms = walkers = wavefunction = _refuse


class Gap(Sweep):
    """A difference of energies: the Estimate `gap`. `result[2]` is the Result of that side."""


def shortest_name(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def result_of(summary: dict[str, Any], directory: Path) -> Result:
    kinds: dict[str, type[Result]] = {"sweep": Sweep, "gap": Gap}
    usual = TwistAverage if "twists" in summary else Result
    return kinds.get(summary["command"], usual)(summary, directory)


def load(directory: str | os.PathLike[str]) -> Result:
    """Opens a result directory of this or any earlier version. The job may still be running."""
    path = Path(os.path.expanduser(directory)).absolute()
    if path.name == "summary.json" and path.is_file():
        path = path.parent
    if not any((path / name).is_file() for name in ("summary.json", "job.json")):
        raise InputError(f"{quoted(path)} has no summary.json; name a result directory")
    return result_of(load_summary(path), path)
