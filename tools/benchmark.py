#!/usr/bin/env python3
"""Measures driftwalk's speed and memory. Run it on an otherwise idle machine.

Runs that are compared alternate, and each figure is the median over the repeats.
"""

import argparse
import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from timed_runs import Bench, Result, measure, median, median_ratio, speed_of

DOTS = {2: (1, 0.4), 6: (0.9243, 0.5571), 12: (0.8756, 0.66), 20: (0.8361, 0.7332),
        56: (0.76, 0.886972)}
PROJECTED = [*((f"--particles {particles} --omega {omega} --trial best", error)
               for particles, error in ((6, 1e-4), (12, 3e-4)) for omega in (1, 0.28)),
             ("--particles 20 --trial best", 1e-3),
             ("--system atom --charge 4 --trial best", 2e-4),
             ("--particles 2", 1e-5), ("--particles 6", 3e-4), ("--particles 12", 2e-3)]
# Dimensions, electrons, and a time step with about the usual acceptance. The determinants change
# their path after 108 electrons. Without AVX-512 they do after 98, and the pairs after 80.
LARGE = [(2, 80, 0.28), (2, 82, 0.28), (2, 98, 0.27), (2, 100, 0.27), (2, 108, 0.27),
         (2, 110, 0.27), (3, 168, 0.45), (2, 306, 0.2), (3, 330, 0.4), (3, 440, 0.4),
         (3, 1000, 0.3)]
TARGET_ERROR = 1e-4
OTHER_TIME_STEP = 0.05


def dot(particles: int) -> list[str]:
    alpha, beta = DOTS[particles]
    return f"--particles {particles} --alpha {alpha} --beta {beta}".split()


def bosons(particles: int) -> list[str]:
    return (f"--statistics bosons --particles {particles} --dim 3 --omega-z 2.82843 "
            "--interaction hard-sphere --hard-core 0.0043").split()


def other_program(path: str, particles: int, seconds: float) -> Callable[[], Result]:
    def run(sweeps: float) -> Result:
        values = (particles, 1, *DOTS[particles], OTHER_TIME_STEP, round(sweeps))
        return measure([path, *map(str, values)])

    sweeps = seconds * speed_of(run(2e5 / particles**1.5))
    return lambda: run(sweeps)


def seconds_to_target(result: Result) -> float:
    energy = result["energy"]
    return float(energy["variance"] * energy["tau"] / TARGET_ERROR**2 / speed_of(result))


def speed(bench: Bench, sets: Sequence[str], against: str | None) -> None:
    print(f"| system | set | samples/s | tau | seconds to an error of {TARGET_ERROR:g} | peak MB |"
          + (" other, samples/s | ratio |" if against else ""))
    print("| --- " * (8 if against else 6) + "|")
    for simd in sets:
        for particles in [*DOTS, 100]:
            is_dot = particles in DOTS
            options = [*(dot if is_dot else bosons)(particles), "--simd", simd]
            samples = bench.timed(options)
            runs = [lambda: bench.run(options, samples)]
            if against and is_dot:
                runs.append(other_program(against, particles, bench.seconds))
            ours, *others = bench.alternate(*runs)
            tau = median(ours, lambda r: float(r["energy"]["tau"]))
            row = (f"| {particles} {'electrons' if is_dot else 'bosons'} | {simd} "
                   f"| {median(ours):.3g} | {tau:.2f} "
                   f"| {median(ours, seconds_to_target):.3g} "
                   f"| {median(ours, lambda r: float(r['megabytes'])):.0f} |")
            for theirs in others:
                row += f" {median(theirs):.3g} | {median_ratio(ours, theirs):.1f} |"
            print(row, flush=True)


def growth(bench: Bench) -> None:
    few, many = bench.timed(bosons(50)), bench.timed(bosons(500))
    small, large = bench.alternate(lambda: bench.run(bosons(50), few),
                                   lambda: bench.run(bosons(500), many))
    print(f"A sweep of 500 bosons costs {median_ratio(small, large):.0f} sweeps of 50 "
          "(the square of the size gives 100).")


def diffusion(bench: Bench) -> None:
    for particles in (2, 6, 12, 20):
        samples = bench.timed(dot(particles))
        options = [*dot(particles), "--time-step", "0.01", "--warmup", "100"]
        vmc, dmc = bench.alternate(lambda: bench.run(dot(particles), samples),
                                   lambda: bench.run(options, samples, "dmc"))
        print(f"{particles} electrons: a DMC sweep costs {median_ratio(vmc, dmc):.2f} VMC sweeps.",
              flush=True)


def flexible(bench: Bench) -> None:
    for particles in (2, 6, 12, 20):
        options = [*dot(particles), "--jastrow", "flexible"]
        many, few = bench.timed(dot(particles)), bench.timed(options)
        pade, ours = bench.alternate(lambda: bench.run(dot(particles), many),
                                     lambda: bench.run(options, few))
        print(f"{particles} electrons: a sample with the flexible factor costs "
              f"{median_ratio(pade, ours):.2f} Padé samples.", flush=True)


def best(bench: Bench) -> None:
    """--trial best against Padé: the cost of an error bar, and that of the search."""
    print("| electrons | energy | samples/s | tau | variance | seconds to an error bar, over "
          "Padé's | search, in Padé samples | its peak MB |\n" + "| --- " * 8 + "|")
    for particles, error in ((6, 1e-4), (12, 3e-4), (20, 5e-4)):
        with tempfile.TemporaryDirectory() as directory:
            search = measure([bench.program, "optimize", "--particles", str(particles), "--trial",
                              "best", "--target-error", str(error), "--output", directory,
                              "--seed", "1", "--json"])
            options = ["--parameters", directory]
            few, many = bench.timed(options), bench.timed(dot(particles))
            ours, pade = bench.alternate(lambda: bench.run(options, few),
                                         lambda: bench.run(dot(particles), many))
        energy = search["energy"]  # the long run measures these best
        per_sample = median(pade, lambda r: float(r["energy"]["variance"] * r["energy"]["tau"]))
        cost = median_ratio(pade, ours) * energy["variance"] * energy["tau"] / per_sample
        print(f"| {particles} | {energy['mean']:.5f} +- {energy['error']:.5f} "
              f"| {median(ours):.3g} | {energy['tau']:.2f} "
              f"| {energy['variance']:.2g} | {cost:.2f} "
              f"| {search['timing']['optimization'] * median(pade):.2g} "
              f"| {search['megabytes']:.0f} |", flush=True)


def projection(bench: Bench) -> None:
    """DMC against VMC, to the same error and from the same parameters."""
    print("| system | error | VMC, s | DMC, s | ratio | route |\n" + "| --- " * 6 + "|")
    for system, error in PROJECTED:
        with tempfile.TemporaryDirectory() as found:
            measure([bench.program, "optimize", *system.split(), "--seed", "1", "--json",
                     "--output", found])
            options = ["--parameters", found, "--target-error", str(error)]
            vmc, dmc = bench.alternate(lambda: bench.run(options, 1e12),
                                       lambda: bench.run(options, 1e12, "dmc"))
        own, other = (median(runs, lambda r: float(r["timing"]["total"])) for runs in (vmc, dmc))
        routes = ", ".join(sorted({result["projection"]["method"] for result in dmc}))
        print(f"| `{system}` | {error:g} | {own:.2f} | {other:.2f} | {other / own:.2f} "
              f"| {routes} |", flush=True)


def network(bench: Bench, older: str | None) -> None:
    """From the dot's name to an energy below the published record, 25.62599(6)."""
    print("| build | seed | energy | seconds |\n" + "| --- " * 4 + "|")
    for seed in range(1, bench.repeats + 1):
        for name, program in (("this", bench.program), *([("older", older)] if older else [])):
            options = f"--trial network --particles 12 --omega 0.28 --seed {seed}".split()
            result = replace(bench, program=program).run(options, 3e5, "optimize")
            print(f"| {name} | {seed} | {result['energy']['mean']:.5f} +- "
                  f"{result['energy']['error']:.5f} | {result['timing']['total']:.0f} |",
                  flush=True)


def has_best_trial(program: str) -> bool:
    return b"--trial" in subprocess.check_output([program, "optimize", "--help"])


def seconds_from_name(program: str, command: str, options: Sequence[str], error: float) -> float:
    """The wall time of the search and of a run to that error."""
    needs_search = command == "dmc" and not has_best_trial(program)  # as in the first release
    with tempfile.TemporaryDirectory() as directory:
        start = time.monotonic()
        if needs_search:
            found = f"{directory}/search"
            measure([program, "optimize", *options, "--samples", "3e4", "--json",
                     "--output", found])
            options = ["--parameters", found]
        measure([program, command, *options, "--target-error", str(error), "--json",
                 "--output", f"{directory}/run"])
        return time.monotonic() - start


def error_bars(bench: Bench, older: str | None, looser: float) -> None:
    """From a system's name to an error bar. The older build runs what it has."""
    print("| electrons | error | method | seconds | older build |\n" + "| --- " * 5 + "|")
    for particles, error in ((6, 1e-4 * looser), (12, 5e-4 * looser)):
        for command, is_best in itertools.product(("optimize", "dmc"), (False, True)):
            options = ["--particles", str(particles), *["--trial", "best"] * is_best]
            programs = [bench.program]
            if older and (has_best_trial(older) or not is_best):
                programs.append(older)
            rounds = [[seconds_from_name(program, command, options, error) for program in programs]
                      for _ in range(bench.repeats)]
            ours, *theirs = (f"{statistics.median(times):.3g}" for times in zip(*rounds))
            print(f"| {particles} | {error:g} | {'DMC' if command == 'dmc' else 'VMC'}, "
                  f"{'best' if is_best else 'Padé'} | {ours} | {''.join(theirs)} |", flush=True)


def versus(bench: Bench, older: str) -> None:
    """The same jobs in two builds. A well gets each build's own optimised simple trial function."""
    other = Bench(older, bench.seconds, bench.repeats)
    print("| system | samples/s, over the older build's |\n| --- | --- |")
    for parts in map(str.split, ("", "--many-body --backflow --pairing")):
        for particles in DOTS:
            options = [*dot(particles), *(parts if particles > 2 else parts[:1]), "--warmup", "32"]
            samples = bench.timed(options)
            ours, theirs = bench.alternate(lambda: bench.run(options, samples),
                                           lambda: other.run(options, samples))
            print(f"| {particles} electrons, {'best' if parts else 'Padé'} "
                  f"| {median_ratio(ours, theirs):.3f} |", flush=True)
    with tempfile.TemporaryDirectory() as new, tempfile.TemporaryDirectory() as old:
        for program, directory in ((bench.program, new), (older, old)):
            measure([program, "optimize", "--system", "double-well", "--distance", "2", "--json",
                     "--particles", "12", "--samples", "1e5", "--seed", "1", "--output", directory])
        samples = bench.timed(["--parameters", new])
        ours, theirs = bench.alternate(lambda: bench.run(["--parameters", new], samples),
                                       lambda: other.run(["--parameters", old], samples))
    sooner = median(theirs, seconds_to_target) / median(ours, seconds_to_target)
    print(f"12 electrons in a double well reach an error bar {sooner:.2f} times sooner.")


def formula(bench: Bench) -> None:
    for text, particles in itertools.product(("1/r", "exp(-r)/r"), (2, 6, 20, 56)):
        options = ["--particles", str(particles)]
        samples = bench.timed(options)
        coulomb, ours = bench.alternate(
            lambda: bench.run(options, samples),
            lambda: bench.run([*options, "--pair-potential", text], samples))
        print(f"{particles} electrons: a sample with --pair-potential {text} costs "
              f"{median_ratio(coulomb, ours):.2f} of Coulomb's.", flush=True)


def boxes(bench: Bench, against: str | None) -> None:
    """The electron gas; the other program takes its dot of 20 electrons."""
    print("| electrons | trial | samples/s | peak MB |" + " over the other's |" * bool(against))
    print("| --- " * (5 if against else 4) + "|")
    other = [other_program(against, 20, bench.seconds)] if against else []
    for particles, trial in [*itertools.product((14, 54), ("simple", "best")),
                             *((count, "simple") for count in (114, 246, 502))]:
        options = (f"--system periodic --dim 3 --rs 5 --particles {particles} --trial {trial} "
                   "--chains 8 --warmup 0 --time-step 0.3").split()
        samples = bench.timed(options)
        ours, *others = bench.alternate(lambda: bench.run(options, samples), *other)
        print(f"| {particles} | {trial} | {median(ours):.3g} "
              f"| {median(ours, lambda r: float(r['megabytes'])):.0f} |"
              + "".join(f" {median_ratio(ours, theirs):.3g} |" for theirs in others), flush=True)


def large(bench: Bench, simd: str, older: str | None) -> None:
    """One group of chains, without the warm-up, which would take minutes."""
    print("| dot | samples/s | peak MB |" + " over the older build's |" * bool(older))
    print("| --- " * (4 if older else 3) + "|")
    for dim, particles, step in LARGE:
        options = f"--dim {dim} --particles {particles} --alpha 0.7 --beta 1 --chains 8".split()
        options += ["--time-step", str(step), "--warmup", "0", "--simd", simd]
        # A multiple of the sweeps between two rebuilds, which stretch_length() sets.
        samples = 256 * max(2 * round(bench.seconds * 4e6 / particles**2.5), 1 + (particles < 600))
        runs = [partial(each.run, options, samples)
                for each in (bench, *([replace(bench, program=older)] if older else []))]
        ours, *others = bench.alternate(*runs)
        print(f"| {particles} electrons, {dim}D | {median(ours):.3g} "
              f"| {median(ours, lambda r: float(r['megabytes'])):.0f} |"
              + "".join(f" {median_ratio(ours, theirs):.2f} |" for theirs in others), flush=True)


def loops(bench: Bench, simd: str) -> None:
    """The kernel benchmarks, which a build with the tests has."""
    program = Path(bench.program).parent / "tests/kernel_benchmarks"
    cases = measure([str(program), f"--benchmark_filter=^{simd}/.*/(fma|pair|move)",
                     "--benchmark_format=json", "--benchmark_min_time=0.1",
                     "--benchmark_enable_random_interleaving=true",
                     f"--benchmark_repetitions={max(bench.repeats, 2)}"])["benchmarks"]
    rates = {case["run_name"]: case["items_per_second"] for case in cases
             if case.get("aggregate_name") == "median"}
    print("| loop | G/s | of the peak |\n| --- | --- | --- |")
    for name, rate in sorted(rates.items()):
        peak = rates[f"{simd}/peak/fma"] * (2 if "/fma32" in name else 1)
        share = f"{rate / peak:.0%}" if "/fma" in name else ""
        print(f"| {name} | {rate / 1e9:.3g} | {share} |")


def parallel(bench: Bench) -> None:
    """Two ranks against two unrelated single-rank jobs that run side by side, until both end."""
    samples = 2 * bench.timed(dot(6))

    def side_by_side(command: str, options: Sequence[str], each: float) -> Result:
        with ThreadPoolExecutor(2) as pool:
            pair = pool.map(lambda _: bench.run(options, each, command), range(2))
            return {"samples_per_second": 2 * min(speed_of(result) for result in pair)}

    dmc = [*dot(6), "--time-step", "0.01", "--warmup", "100"]
    for name, command, options, each, total in (
            ("weak scaling", "run", dot(6), samples, 2 * samples),
            ("strong scaling", "run", [*dot(6), "--chains", "64"], samples, samples),
            ("DMC, strong scaling", "dmc", dmc, samples, samples)):
        two, apart = bench.alternate(
            lambda: bench.run(options, total, command, ["mpirun", "-n", "2"]),
            lambda: side_by_side(command, options, each))
        print(f"{name}: 2 ranks reach {100 * median_ratio(two, apart):.0f}% of two separate jobs.",
              flush=True)


def studies_of(arguments: argparse.Namespace) -> dict[str, Callable[[], None]]:
    bench = Bench(arguments.program, arguments.seconds, arguments.repeats)
    version = subprocess.check_output([bench.program, "--version"], text=True)
    sets = arguments.simd or version.split("available: ")[1].strip(")\n").split(", ")
    return {"speed": partial(speed, bench, sets, arguments.against),
            "large": partial(large, bench, sets[0], arguments.older),
            "loops": partial(loops, bench, sets[0]),
            "boxes": partial(boxes, bench, arguments.against),
            **{study.__name__: partial(study, bench) for study in PLAIN_STUDIES},
            "network": partial(network, bench, arguments.older),
            "error": partial(error_bars, bench, arguments.older, arguments.looser),
            "versus": partial(versus, bench, arguments.older)}


def processor() -> str:
    facts = dict(line.partition(":")[::2] for line in
                 Path("/proc/cpuinfo").read_text().replace("\t", "").splitlines())
    return ", ".join(f"{key}{facts[key]}" for key in ("model name", "cpu family", "model")
                     if key in facts)


PLAIN_STUDIES = (growth, diffusion, flexible, formula, parallel, projection, best)
OF_THE_MANUAL = ["speed", "large", "loops", "boxes", *(study.__name__ for study in PLAIN_STUDIES),
                 "network"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", default="speed",
                        choices=["all", *OF_THE_MANUAL, "error", "versus"],
                        help="all gives the figures of docs/performance.md (default: speed)")
    parser.add_argument("--program", default=str(Path(__file__).parents[1] / "build/driftwalk"))
    parser.add_argument("--against", metavar="PROGRAM", help="alternate with this program, called "
                        "as PROGRAM PARTICLES OMEGA ALPHA BETA TIME_STEP SWEEPS; it prints a JSON "
                        "object with samples_per_second")
    parser.add_argument("--older", metavar="PROGRAM",
                        help="for large, network, error and versus: alternate with this build")
    parser.add_argument("--looser", type=float, default=1,
                        help="for error: multiply the error bars by this, for a shorter study")
    parser.add_argument("--simd", action="append", help="instruction set (default: all available "
                        "for speed, and the best for large and loops)")
    parser.add_argument("--seconds", type=float, default=1, help="of each run (default 1)")
    parser.add_argument("--repeats", type=int, default=5, help="(default 5)")
    arguments = parser.parse_args()
    if arguments.study == "versus" and not arguments.older:
        parser.error("versus needs --older")
    try:
        studies = studies_of(arguments)
        print(processor())
        for name in OF_THE_MANUAL if arguments.study == "all" else [arguments.study]:
            print(f"\n## {name}\n", flush=True)
            studies[name]()
    except (FileNotFoundError, PermissionError) as error:
        sys.exit(f"cannot run {error.filename}: build it, or correct --program or --against")


if __name__ == "__main__":
    main()
