#!/usr/bin/python3
"""Sweeps the mirror's size, and plots each die's loss against its power."""
import argparse
import sys

from matplotlib.figure import Figure

import anamo

SIZE = "cells.mirror.size"
STUDY = {
    "dies": 10,
    "video.frames": 17,
    "search.criterion": "sad",
    "cells.average.size": "2.88um",  # Or else the averaging cells would follow the mirrors.
    f"sweep.{SIZE}": ["1.5um", "2.2um", "2.88um", "5.76um"],
}


def plot(result: anamo.Result) -> Figure:
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    for size, dies in result.dies.groupby(SIZE):
        axes.scatter(1e3 * dies["power_w"], dies["bd_rate_percent"], alpha=0.6, label=f"{1e6 * size:g} µm")
    axes.plot(1e3 * result.points["power_w"], result.points["bd_rate_percent"], "k+-", label="Mean")
    axes.set(xlabel="Power (mW)", ylabel="BD-rate against full search (%)")
    axes.legend(title="Mirror size")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", help="the file to write, such as loss.svg")
    parser.add_argument("settings", nargs="*", default=[], metavar="KEY=VALUE",
                        help="study keys, such as video.clips=foreman_qcif.y4m")
    arguments = parser.parse_args()
    settings = {key: value for key, _, value in (text.partition("=") for text in arguments.settings)}
    try:
        result = anamo.run(set={**STUDY, **settings})
        print(result.points[["label", "bd_rate_percent", "power_w"]].to_string(index=False))
        plot(result).savefig(arguments.picture)
    except (OSError, RuntimeError, ValueError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
