import json
import shutil

RUN = "run --samples 6.4e4 --omega-y 3 --histograms"
DMC = "dmc --time-step 0.08,0.04,0.02 --walkers 64 --samples 5e4"


def summary(directory):
    return json.loads((directory / "summary.json").read_text())


def write_summary(directory, content):
    directory.mkdir(parents=True, exist_ok=True)
    (directory / "summary.json").write_text(json.dumps(content))
    return directory


def copy(directory, to):
    return shutil.copytree(directory, to)


def line(figure, name):
    return next(line for axes in figure.axes for line in axes.lines
                if name in (line.get_gid(), line.get_label()))


def render(*figures):
    for figure in figures:
        figure.draw_without_rendering()
