#!/usr/bin/env python3
"""Weak and strong scaling on a simulated cluster, as a Markdown table (docs/scaling.md)."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from cluster import simulate

COMMANDS = ["run", "optimize", "dmc", "branching"]
DMC_STEPS = 256
PATH_STEPS = 2048


@dataclass
class Point:
    ranks: int
    job: float  # efficiency of the whole job
    sampling: float  # and of its sampling phase


def options_of(command: str, kind: str, ranks: int) -> list[str]:
    dot = " --particles 6 --alpha 0.92 --beta 0.56"
    if command == "branching":
        walkers = 256 * ranks if kind == "weak" else 16384
        line = f"--walkers {walkers} --samples {DMC_STEPS * walkers} --time-step 0.02 --warmup 32"
        command, line = "dmc", line + dot
    elif command == "dmc":
        walkers = 64 * ranks if kind == "weak" else 8192
        line = f"--projection paths --walkers {walkers} --samples {PATH_STEPS * walkers}" + dot
        line += " --time-step 0.08,0.04,0.02 --projection-time 2"
    else:
        line = f"--samples {10**6 * ranks if kind == 'weak' else 3 * 10**7}"
        if command == "optimize":
            line += " --alpha 0.8 --beta 0.2"
    return [command, "--seed", "1", *line.split()]


def study(program: Path, command: str, kind: str, counts: list[int], costs: str) -> list[Point]:
    """Prints a row for each rank count, and compares it with one rank."""
    points: list[Point] = []
    for ranks in sorted({1, *counts}):
        summary, _ = simulate(program, ranks, options_of(command, kind, ranks), costs)
        seconds = summary["timing"]["total"], summary["sampling_seconds"]
        if ranks == 1:
            alone = seconds
        share = 1 if kind == "weak" else ranks
        point = Point(ranks, alone[0] / share / seconds[0], alone[1] / share / seconds[1])
        points.append(point)
        print(f"| {kind} | `{command}` | {ranks} | {1e3 * seconds[0]:.2f} "
              f"| {1e3 * summary['timing']['communication']:.2f} | {1e3 * seconds[1]:.2f} "
              f"| {point.job:.1%} | {point.sampling:.1%} |", flush=True)
    return points


def draw(studies: dict[tuple[str, str], list[Point]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = dict(zip(["weak", "strong"], figure.subplots(1, 2)))
    for (kind, command), points in studies.items():
        ranks = [point.ranks for point in points]
        colour = f"C{COMMANDS.index(command)}"
        panel = panels[kind]
        panel.plot(ranks, [100 * point.sampling for point in points], "o-", color=colour,
                   label=f"{command}, sampling")
        panel.plot(ranks, [100 * point.job for point in points], "x--", color=colour,
                   label=f"{command}, whole job")
        panel.set(xscale="log", xlabel="ranks", ylabel="efficiency (%)",
                  title=f"{kind.capitalize()} scaling (simulated)")
        panel.set_xticks(ranks, [str(count) for count in ranks])
        panel.minorticks_off()
        panel.legend(frameon=False, fontsize="small")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/driftwalk_simulated.so"))
    parser.add_argument("--ranks", type=int, nargs="+", default=[8, 64, 1024])
    parser.add_argument("--commands", nargs="+", choices=COMMANDS, default=COMMANDS)
    parser.add_argument("--kinds", nargs="+", choices=["weak", "strong"],
                        default=["weak", "strong"])
    parser.add_argument("--figure", type=Path, help="also draw the efficiencies into this file")
    arguments = parser.parse_args()
    if not arguments.program.exists():
        parser.error(f"{arguments.program} is missing; build with -DDRIFTWALK_SIMULATION=ON")

    costs = {command: simulate(arguments.program, 1, options_of(command, "weak", 1))[1]
             for command in arguments.commands}
    print("Seconds per unit of work, as in simulated_time.cpp:", costs, end="\n\n")
    print("| study | command | ranks | job, ms | in MPI, ms | sampling, ms | job | sampling |")
    print("| --- " * 8 + "|")
    studies = {(kind, command): study(arguments.program, command, kind, arguments.ranks,
                                      costs[command])
               for kind in arguments.kinds for command in arguments.commands}
    if arguments.figure:
        draw(studies, arguments.figure)


if __name__ == "__main__":
    main()
