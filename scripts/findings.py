#!/usr/bin/python3
"""Runs the studies of experiments/, and writes their tables into README.md and docs/findings/.

A page has a pair of markers for each table, and all that stands between them is replaced:

    <!-- findings: NAME -->
    <!-- end -->

Clips are sought in $ANAMO_DATA/video, and PDKs in $PDK_ROOT or else $ANAMO_DATA/pdk/installed.
"""
import argparse
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

ROOT = Path(__file__).resolve().parents[1]
MARKERS = re.compile(r"^(<!-- findings: ([\w-]+) -->\n).*?^(<!-- end -->)$", re.MULTILINE | re.DOTALL)

Json = dict[str, Any]
Row = Sequence[str]
Writer = Callable[..., str]  # It is given a Result for each of its studies.


class Fault(Exception):
    """A study cannot be run, or its results do not bear out what a page would say."""


# The studies


@dataclass(frozen=True)
class Study:
    experiment: str
    clips: Sequence[str]
    settings: Sequence[str] = ()

    def arguments(self, experiments: Path, clips: Path) -> list[str]:
        return [str(experiments / f"{self.experiment}.toml"),
                *(word for clip in self.clips for word in ("--clip", str(clips / clip))),
                *(word for setting in self.settings for word in ("--set", setting))]


def qcif(*names: str) -> list[str]:
    return [f"{name}_qcif.y4m" for name in names]


def cif(*names: str) -> list[str]:
    return [f"{name}_cif.mkv" for name in names]


def best_array_with(*settings: str) -> Study:
    return Study("best-array", qcif("foreman", "bus"),
                 ["dies=6", "video.frames=65", 'digital.rivals=["hop"]', *settings])


FOREMAN = qcif("foreman")
THESIS_CLIPS = qcif("foreman", "news")
MASK_CLIPS = qcif("carphone", "news", "foreman", "silent")
WANG_CLIPS = cif("foreman", "akiyo", "mobile")
DECODED = ["search.reference=reconstructed", "dies=3"]
NO_DEAD_ZONE = "encoder.dead_zone=false"
HOT = "conditions.temperatures=85C"
COLD_AND_HOT = ["dies=4", 'sweep.points=[{conditions.temperatures="27C"},{conditions.temperatures="85C"}]']
SENSOR = ["sensor.gain_sigma=1%", "sensor.offset_sigma=0.3%", "sensor.full_well=10000"]

STUDIES = {
    "quick-start": Study("quick-start", FOREMAN, ["dies=40", "video.frames=100"]),
    "analog-against-digital": Study("analog-against-digital", FOREMAN),
    "digital-chips": Study("digital-chips", cif("foreman")),
    "best-array": Study("best-array", qcif("foreman", "carphone", "hall", "bus")),
    "best-array-steps": Study("best-array-steps", qcif("foreman", "bus")),
    "best-array-typical": best_array_with(),
    "best-array-corners": best_array_with('conditions.corners=["tt","ss","ff"]'),
    "best-array-hot": best_array_with(HOT),
    "best-array-gf180": best_array_with("process.name=gf180mcu"),
    "best-array-gf180-hot": best_array_with("process.name=gf180mcu", HOT),
    "best-array-sensor": best_array_with(*SENSOR),
    "best-array-linear": best_array_with(*SENSOR, "sensor.linear=true", "sensor.headroom=1"),
    "best-array-defects": best_array_with("process.defects_per_cm2=100"),
    "best-array-vga": Study("best-array", cif("foreman", "coastguard", "news"),
                            ["dies=3", "video.frames=17", "video.scale=vga", 'digital.rivals=["mvfast"]']),
    "thesis": Study("thesis", THESIS_CLIPS),
    "thesis-decoded": Study("thesis", THESIS_CLIPS, [*DECODED, "cells.dac.circuit=ideal"]),
    "thesis-average": Study("thesis-average", THESIS_CLIPS),
    "thesis-average-decoded": Study("thesis-average", THESIS_CLIPS, DECODED),
    "thesis-average-rounded": Study("thesis-average", THESIS_CLIPS, ["dies=3", NO_DEAD_ZONE]),
    "thesis-average-decoded-rounded": Study("thesis-average", THESIS_CLIPS, [*DECODED, NO_DEAD_ZONE]),
    "thesis-squarer": Study("thesis-squarer", THESIS_CLIPS),
    "thesis-squarer-decoded": Study("thesis-squarer", THESIS_CLIPS, DECODED),
    "thesis-shift": Study("thesis-shift", THESIS_CLIPS),
    "thesis-shift-decoded": Study("thesis-shift", THESIS_CLIPS, DECODED),
    "thesis-steps": Study("thesis-steps", FOREMAN),
    "thesis-heat": Study("thesis-heat", FOREMAN),
    "thesis-heat-gf180": Study("thesis-heat", FOREMAN, ["process.name=gf180mcu", *COLD_AND_HOT]),
    "thesis-heat-sky130": Study("thesis-heat", FOREMAN, ["process.name=sky130", *COLD_AND_HOT]),
    "template-errors": Study("template-errors", FOREMAN),
    "motion-mask": Study("motion-mask", MASK_CLIPS),
    "motion-mask-rounded": Study("motion-mask", MASK_CLIPS, [NO_DEAD_ZONE]),
    "motion-mask-rd": Study("motion-mask", MASK_CLIPS, [
        "engine=full", "encoder.modes=rd", "search.vector_cost=true", "baseline.vector_cost=true",
        'sweep.segmentation.still=["skip","zero-vector"]']),
    "partitions": Study("partitions", THESIS_CLIPS),
    "partitions-rd": Study("partitions", THESIS_CLIPS, ["engine=hop", "encoder.modes=rd"]),
    "hop-partitions": Study("hop-partitions", THESIS_CLIPS),
    "mask-mismatch": Study("mask-mismatch", qcif("hall")),
    "mask-threshold": Study("mask-mismatch", qcif("hall"),
                            ["cells.mirror.size=2.88um", "segmentation.threshold=8"]),
    "shape": Study("shape", qcif("carphone", "news")),
    "chen": Study("chen", cif("akiyo", "foreman", "coastguard"), ["video.frames=8"]),
    "li-leong": Study("li-leong", [*qcif("news"), *cif("mobile"), *qcif("bus")]),
    "cheng-dung": Study("cheng-dung", cif("akiyo", "news", "foreman", "silent")),
    "wang-binary-pyramid": Study("wang-binary-pyramid", WANG_CLIPS),
    "wang-small-blocks": Study("wang-binary-pyramid", WANG_CLIPS, [
        "search.block=8", "search.half_pixel=false", "baseline.half_pixel=false", "encoder.modes=given"]),
    "wang-bit-planes": Study("wang-bit-planes", WANG_CLIPS),
}


@dataclass(frozen=True)
class Runner:
    program: Path
    results: Path
    jobs: int | None = None
    root: Path = ROOT

    def call(self, *words: str) -> str:
        environment = dict(os.environ)
        if "ANAMO_DATA" in environment:
            environment.setdefault("PDK_ROOT", f"{environment['ANAMO_DATA']}/pdk/installed")
        done = subprocess.run([self.program, *words], env=environment, capture_output=True, text=True)
        if done.returncode != 0:
            raise Fault(f"anamo {shlex.join(words)} failed:\n{done.stderr[-2000:]}")
        return done.stdout

    def request(self, name: str) -> str:
        """All that decides a study's results and that can be seen from here. Comments do not count."""
        study = STUDIES[name]
        keys = tomllib.loads((self.root / "experiments" / f"{study.experiment}.toml").read_text())
        return json.dumps([self.call("--version"), keys, study.clips, study.settings])

    def begun(self, name: str) -> bool:
        record = self.results / f"{name}.json"
        return record.exists() and record.read_text() == self.request(name)

    def finished(self, name: str) -> bool:
        return (self.begun(name) and (self.results / name / "summary.json").exists()
                and not any(point["error"] for point in self.summary(name)["points"]))

    def summary(self, name: str) -> Json:
        summary: Json = json.loads((self.results / name / "summary.json").read_text())
        return summary

    def run(self, name: str) -> None:
        if self.finished(name):
            return
        if "ANAMO_DATA" not in os.environ:
            raise Fault(f"{name} needs its clips: set ANAMO_DATA to the folder that holds video/")
        folder, record = self.results / name, self.results / f"{name}.json"
        if not self.begun(name):
            if record.exists():  # Only a folder that this script made is ever deleted.
                shutil.rmtree(folder, ignore_errors=True)
            elif folder.exists():
                raise Fault(f"{folder} holds results that this script did not make; choose another --results")
            self.results.mkdir(parents=True, exist_ok=True)
            record.write_text(self.request(name))
        print(f"{name}: running", flush=True)
        clips = Path(os.environ["ANAMO_DATA"]) / "video"
        self.call("run", *STUDIES[name].arguments(self.root / "experiments", clips), "--out", str(folder),
                  *(["--jobs", str(self.jobs)] if self.jobs else []))


# Numbers and tables


@dataclass(frozen=True)
class Result:
    """A finished study."""
    runner: Runner
    name: str
    summary: Json

    @property
    def points(self) -> list[Json]:
        return list(self.summary["points"])

    @property
    def stored(self) -> Path:
        return self.runner.results / self.name / "results.h5"

    def named(self, *names: str) -> Iterable[tuple[str, Json]]:
        """The points, under names that follow the experiment's order."""
        if len(names) != len(self.points):
            raise Fault(f"{self.name} has {len(self.points)} points, but its table names {len(names)}")
        return zip(names, self.points)


@dataclass(frozen=True)
class Block:
    """What stands between one pair of markers."""
    studies: Sequence[str]
    write: Writer
    credited: bool


BLOCKS: dict[str, Block] = {}


def block(name: str, *studies: str, credited: bool = True) -> Callable[[Writer], Writer]:
    def add(write: Writer) -> Writer:
        BLOCKS[name] = Block(studies, write, credited)
        return write
    return add


def table(headings: Row, rows: Iterable[Row]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def signed(value: float, decimals: int) -> str:
    return f"{value:+.{decimals}f}" if round(value, decimals) else f"{0:.{decimals}f}"


def digits(value: float, count: int = 3, most_decimals: int = 6) -> str:
    """That many significant digits, or all before the point, and no exponent."""
    exponent = int(f"{value:.{count - 1}e}".partition("e")[2])
    return f"{value:.{min(most_decimals, max(0, count - 1 - exponent))}f}" if value else "0"


def margin(interval: Sequence[float] | None, decimals: int) -> str:
    """Half of an interval, unless it rounds to nothing."""
    half = round((interval[1] - interval[0]) / 2, decimals) if interval else 0
    return f" ±{half:.{decimals}f}" if half else ""


def loss(owner: Json) -> str:
    """The BD-rate of a point, a clip or a rival, with its interval over the dies."""
    figure = owner["bd_rate_percent"]
    if figure["mean"] is None:
        return "undefined"
    without = f" ({figure['undefined_dies']} dies have none)" if figure["undefined_dies"] else ""
    return f"{signed(figure['mean'], 1)}{margin(figure['ci95'], 1)} %{without}"


def losses(point: Json) -> list[str]:
    return [loss(clip) for clip in point["clips"]]


def clip_names(point: Json) -> list[str]:
    return [clip["name"].partition("_")[0].capitalize() for clip in point["clips"]]


def milliwatts(*watts: float) -> str:
    decimals = 2 if min(watts) < 5e-3 else 1
    return " to ".join(f"{1e3 * each:.{decimals}f}" for each in watts) + " mW"


def power(design: Json) -> str:
    return milliwatts(*design["power"]["range_w"])


def area(design: Json) -> str:
    return digits(1e6 * (design.get("area_m2") or design["power"]["digital_area_m2"]), 2) + " mm²"


def chip_yield(point: Json) -> str:
    share = point["chip_yield"]
    return "{:.0f} % ({:.0f} to {:.0f})".format(*(100 * each for each in (share["value"], *share["ci95"])))


def mirror_size(point: Json) -> str:
    return f"{1e6 * point['settings']['cells.mirror.size']:g} um"


def rung(point: Json, name: str) -> Json:
    return next(dict(each) for each in point["ladder"] if each["rung"] == name)


def beside_the_paper(runs: dict[str, Result], source: str, what: str, row: str, column: str, heading: str,
                     decimals: int | None = None) -> str:
    """The [[published]] entries whose `source` and `what` match, with ours under the paper's.

    `row` and `column` are made of the groups of `what`, and UNIT in them is the entry's unit.
    With `decimals`, the figures are changes: they have a sign, and those in dB have that many decimals.
    """
    cells: dict[str, dict[str, dict[str, str]]] = {}
    for label, result in runs.items():
        for entry in result.summary["published"]:
            found = re.fullmatch(what, entry["what"])
            if not found or not re.fullmatch(source, entry["source"]):
                continue
            ours, unit = entry["simulated"], entry["unit"]
            if ours is None:
                text = "none"
            elif decimals is None:
                text = digits(ours, 4 if ours >= 100 and entry["quoted"] % 1 else 3, most_decimals=3)
            else:
                places = decimals if unit == "dB" else 1
                text = signed(ours, places) + margin(entry["ci95"], places)
            case, name = (found.expand(each).replace("UNIT", f", {unit}" if unit else "")
                          for each in (row, column))
            lines = cells.setdefault(case, {"Quoted": {}})
            lines["Quoted"][name] = format(entry["quoted"], "+g" if decimals and entry["quoted"] else "g")
            lines.setdefault(label, {})[name] = text
    if not cells:
        raise Fault(f"no published entry of {source} matches {what}")
    columns = list(dict.fromkeys(name for lines in cells.values() for name in lines["Quoted"]))
    return table([heading, "Source", *columns],
                 ([case if label == "Quoted" else "", label, *(line.get(name, "") for name in columns)]
                  for case, lines in cells.items() for label, line in lines.items()))


def paper_block(name: str, studies: dict[str, str], source: str, what: str, heading: str, row: str = r"\1",
                column: str = r"\2UNIT", decimals: int | None = None) -> None:
    block(name, *studies.values())(lambda *results: beside_the_paper(
        dict(zip(studies, results)), source, what, row, column, heading, decimals))


def claims_block(name: str, study: str, source: str) -> None:
    """A row for each of a paper's figures."""
    block(name, study)(lambda result: table(["Figure", "Quoted", "Ours"], (
        [entry["what"] + (f", {entry['unit']}" if entry["unit"] else ""), f"{entry['quoted']:g}",
         "none" if entry["simulated"] is None else digits(entry["simulated"], most_decimals=3)]
        for entry in result.summary["published"] if re.fullmatch(source, entry["source"]))))


# The README, and analog against digital

VERDICTS = {"pass": "PASS", "fail": "FAIL", "unsettled": "NOT SETTLED"}
CHART = ("analog-against-digital", "report-plots/front.svg", "docs/analog-against-digital.svg")


@block("quick-start", "quick-start", credited=False)
def quick_start(result: Result) -> str:
    def row(point: Json) -> Row:
        figure = point["bd_rate_percent"]
        low, high = figure["ci95_with_footage"]
        return [mirror_size(point), f"{figure['mean']:+.1f} % ({low:.1f} to {high:.1f})",
                f"{point['bd_psnr_db']['mean']:+.2f} dB", chip_yield(point), power(point), area(point),
                VERDICTS[point["verdict"]]]
    limit = result.points[0]["settings"]["spec.bd_rate_percent"]
    return table(["Mirror size", "BD-rate", "BD-PSNR", f"Chips within {limit:g} %", "Power", "Area",
                  "Verdict"], map(row, result.points))


def is_array(point: Json) -> bool:
    return bool(point["settings"]["engine"] == "analog")


def takes_less(one: Json, other: Json) -> bool:
    """Only where the whole of its range lies under the other's."""
    return bool(one["power"]["range_w"][1] < other["power"]["range_w"][0])


def who_wins(points: Sequence[Json]) -> str:
    passing = sorted((point for point in points if point["verdict"] == "pass"),
                     key=lambda point: float(point["power"]["range_w"][1]))
    arrays = [point for point in passing if is_array(point)]
    engines = [point for point in passing if not is_array(point)]
    full = next((point for point in engines if point["settings"]["engine"] == "full"), None)
    if not arrays or not full:
        raise Fault("the comparison needs an array and a full search that both pass")
    array, rival = arrays[0], engines[0]
    if all(takes_less(rival, each) for each in arrays):
        outcome = "**Digital wins here.**"
    elif all(takes_less(array, each) for each in engines):
        outcome = "**The array wins here.**"
    else:
        outcome = "**Neither side wins here,** because their ranges of power overlap."
    against_full = ("less than" if takes_less(array, full) else "more than" if takes_less(full, array)
                    else "a range that overlaps")
    return (f"{outcome} The best array, point {array['point']}, takes {power(array)} and {area(array)}, "
            f"at a BD-rate of {loss(array)}.\nThat is {against_full} full search's {power(full)}. "
            f"The digital search `{rival['settings']['engine']}` takes {power(rival)} and {area(rival)}, "
            f"at {loss(rival)}.")


block("who-wins", CHART[0], credited=False)(lambda result: who_wins(result.points))


@block("comparison", CHART[0])
def comparison(result: Result) -> str:
    def name(point: Json) -> str:
        settings = point["settings"]
        if is_array(point):
            return "The best array" if settings["array.rows"] else f"Koskinen's array, {mirror_size(point)}"
        keys = re.findall(r"digital\.\w+\.(\w+ = \w+)", point["label"])
        return ", ".join(f"`{each}`" for each in (settings["engine"], *keys))
    return table(["Point", "Design", "BD-rate", "Power", "Area", "Verdict"], (
        [str(point["point"]), name(point), loss(point), power(point), area(point), VERDICTS[point["verdict"]]]
        for point in sorted(result.points, key=lambda point: float(point["power_w"]))))


@block("digital-chips", "digital-chips")
def digital_chips(result: Result) -> str:
    # Watts and gates, from S.-H. Wang's thesis (2007).
    chips = {"Ou et al.: full search, 0.18 um, 1.8 V": (20.48e-3, 597_000),
             "Chen et al.: four steps in its leanest mode, 0.18 um, 1.3 V": (2.1e-3, 131_200),
             "Miyama et al.: gradient descent, 0.13 um, 1 V": (2.5e-3, 250_000)}
    return table(["Chip", "Quoted power", "Our power", "Quoted over our high end", "Quoted gates",
                  "Our gates"], (
        [name, f"{1e3 * chips[name][0]:g} mW", power(point),
         f"{chips[name][0] / point['power']['range_w'][1]:.1f}", f"{chips[name][1]:,}",
         f"{round(point['power']['digital_gates'], -2):,.0f}"] for name, point in result.named(*chips)))


# The best array


@block("best-array", "best-array")
def best_array(result: Result) -> str:
    def row(name: str, design: Json, passes: str) -> Row:
        lowest = design["power"]["lowest_supply"]
        return [name, loss(design), passes, power(design),
                f"{milliwatts(*lowest['range_w'])} at {lowest['supply_v']:g} V", area(design)]
    point = result.points[0]
    rivals = (row(f"`{each['engine']}`", each, "Yes" if each["qualifies"] else "No")
              for each in point["rivals"])
    clips = ", ".join(f"{name} {value}" for name, value in zip(clip_names(point), losses(point)))
    return (table(["Design", "BD-rate", "Within the limit on every clip", "Power",
                   "With the logic at its lowest supply", "Area"],
                  [row("The best array", point, f"Chip yield {chip_yield(point)}"), *rivals])
            + f"\n\nThe array's analog part takes {milliwatts(point['power']['analog_w'])}. "
            + f"Its BD-rates by clip are: {clips}.")


@block("best-array-steps", "best-array-steps")
def best_array_steps(result: Result) -> str:
    rows = [[name, *losses(point), milliwatts(point["power"]["analog_w"]), area(point)]
            for name, point in result.named(
                "Koskinen's array at 2.88 um", "A lean rectifier", "Held planes",
                "49 candidates, from coarse to fine", "Smaller mirrors and holds", "A strip of 32 rows",
                "Copiers as hops: **the best array**", "Predicted candidates", "`skip_below = 5`",
                "`stop_below = 4`", "Tiles of 48 columns", "A sampled cost", "An 8x8 window")]
    columns = [*clip_names(result.points[0]), "Analog power", "Area"]
    return (table(["Change to the row above", *columns], rows[:7]) + "\n\n"
            + table(["Change to the best array", *columns], rows[7:]))


CASES = {"typical": "`generic025` at 27 °C", "corners": "One clock for `tt`, `ss` and `ff`; figures at `tt`",
         "hot": "85 °C", "gf180": "`gf180mcu`", "gf180-hot": "`gf180mcu` at 85 °C", "sensor": "The sensor",
         "linear": "The sensor, linear and with one stop of headroom", "defects": "100 defects per cm²"}


@block("best-array-cases", *(f"best-array-{case}" for case in CASES))
def best_array_cases(*results: Result) -> str:
    points = [result.points[0] for result in results]
    return table(["Case", *clip_names(points[0]), "The array's power", "`hop`'s power"],
                 ([case, *losses(point), power(point), power(point["rivals"][0])]
                  for case, point in zip(CASES.values(), points)))


@block("best-array-vga", "best-array-vga")
def best_array_vga(result: Result) -> str:
    point = result.points[0]
    rival = point["rivals"][0]
    return (table(["Design", *clip_names(point), "Power", "Area"],
                  [["The best array", *losses(point), power(point), area(point)]])
            + f"\n\n`{rival['engine']}` {'meets' if rival['qualifies'] else 'misses'} the limit, "
            + f"on {power(rival)} and {area(rival)}.")


# Koskinen's thesis


def both_references(study: str) -> dict[str, str]:
    return {"Ours": study, "Ours, decoded reference": f"{study}-decoded"}


BY_CLIP = r", (\w+: \w+)"
paper_block("table-7-1", both_references("thesis-average"), "Table 7.1", "(.*)" + BY_CLIP, "Case", decimals=3)
paper_block("table-7-1-rounded",
            {"No dead zone": "thesis-average-rounded",
             "No dead zone, decoded reference": "thesis-average-decoded-rounded"},
            "Table 7.1", "(Ideal.*)" + BY_CLIP, "Case", decimals=3)
paper_block("table-7-2", both_references("thesis-squarer"), "Table 7.2", "(.*)" + BY_CLIP, "Case", decimals=3)
paper_block("table-7-3", both_references("thesis-shift"), "Table 7.3", r"(\d+ %)" + BY_CLIP, "Error",
            decimals=3)
paper_block("table-7-4", both_references("thesis"), "Table 7.4", "(.*)" + BY_CLIP, "Mirrors", decimals=3)
paper_block("table-7-5", {"Ours": "thesis"}, "Table 7.5", "(.*): (.*)", "Stage")
claims_block("section-7-5", "thesis", "Section 7.5")


@block("shift-errors", "thesis-shift-decoded")
def shift_errors(result: Result) -> str:
    def extra_bits(clip: Json) -> str:
        rates = zip(clip["curves"]["mismatch"], clip["curves"]["ideal_array"])
        changes = [die["rate_bit_per_s"] / ideal["rate_bit_per_s"] - 1 for die, ideal in rates]
        return f"{signed(100 * sum(changes) / len(changes), 1)} %"
    return table(["Gain sigma of a shift", *(f"{name}: bit rate" for name in clip_names(result.points[0]))], (
        [f"{100 * point['settings']['cells.mirror.gain_sigma']:g} %", *map(extra_bits, point["clips"])]
        for point in result.points))


@block("thesis-steps", "thesis-steps")
def thesis_steps(result: Result) -> str:
    steps = ["As in Table 7.4", "The encoder chooses each macroblock's mode",
             "The baseline counts its vectors' bits", "The cells have noise",
             "An A/D converter reads each cost", "A running minimum takes its place", "SAD replaces SSD"]
    sizes: dict[str, list[Json]] = {}
    for point in result.points:
        sizes.setdefault(mirror_size(point), []).append(point)
    return table(["Change to the row above",
                  *(f"{figure} at {size}" for size in sizes for figure in ("BD-rate", "Power"))], (
        [step, *(text for point in points for text in (loss(point), milliwatts(point["power_w"])))]
        for step, *points in zip(steps, *sizes.values(), strict=True)))


@block("heat", "thesis-heat")
def heat(result: Result) -> str:
    def row(name: str, point: Json) -> Row:
        comparable = point["clips"][0]["frame_rate_hz"] == result.points[0]["clips"][0]["frame_rate_hz"]
        return [name, f"{point['changed_vectors_percent']['mean']:.0f} %", loss(point),
                milliwatts(point["power_w"]) if comparable else ""]
    return table(["Case", "Vectors changed", "BD-rate", "Power"], (row(*each) for each in result.named(
        "27 °C", "55 °C", "70 °C", "85 °C", "85 °C, holding for 0.1 ms in place of 33",
        "85 °C, with a hundred times the keeper current", "85 °C, with nine times the hold's area")))


@block("heat-by-process", "thesis-heat-gf180", "thesis-heat-sky130")
def heat_by_process(*results: Result) -> str:
    return table(["Process", "BD-rate at 27 °C", "BD-rate at 85 °C"],
                 ([f"`{result.points[0]['settings']['process.name']}`", *map(loss, result.points)]
                  for result in results))


# Templates, masks, partitions and shapes

claims_block("section-4-5", "motion-mask", "Section 4.5")
paper_block("table-4-2", {"Ours": "motion-mask", "Ours, no dead zone": "motion-mask-rounded"}, "Table 4.2",
            r"(.*), QP (12|31): (\w+)", "Search and clip", column=r"\3 at QP \2UNIT", decimals=2)
paper_block("table-5-1", {"Ours": "partitions"}, "Table 5.1",
            "(.*): (16x16|8x8|4x4|still, of 16x16|still, of 4x4)", "Clip and choice")
paper_block("table-5-3", {"Ours": "hop-partitions"}, "Table 5.3", r"(\w+) 1-100: (.*)", "Clip", decimals=3)
claims_block("section-5-4", "partitions", r"Section 5\.4.*")


@block("template-errors", "template-errors")
def template_errors(result: Result) -> str:
    rows: dict[str, list[str]] = {}
    for point in result.points:
        name = f"`{point['settings']['templates.run'][0]}`"
        rows.setdefault(name, [name]).append(digits(point["wrong_pixels_percent"]["mean"], 2))
    return table(["Template", *dict.fromkeys(map(mirror_size, result.points))], rows.values())


@block("mask-loss", "motion-mask", "motion-mask-rd")
def mask_loss(given: Result, chosen: Result) -> str:
    def row(name: str, point: Json) -> Row:
        return [name, loss(point), f"{100 * point['segmentation']['counted_computation_ratio']:.0f} %"]
    return table(["Encoder and still blocks", "BD-rate against no mask", "Computation left"], [
        row("The thesis's settings; skipped", given.points[0]),
        *(row(*each) for each in chosen.named('A vector cost and `"rd"`; skipped',
                                              'A vector cost and `"rd"`; given the zero vector'))])


def partial_bd_rates(result: Result, point: int, clip: int, name: str) -> list[str]:
    """Of that rung against the baseline: in payload bits, and as if both sent their vectors for nothing."""
    rates = []
    with h5py.File(result.stored) as stored, tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, f"{each}.csv") for each in ("baseline", name)]
        for free in (False, True):
            for file in files:
                curve = stored[f"points/{point}/clips/{clip}/{file.stem}"]
                bits = curve["payload_bits"][0] - (curve["vector_bits"][0] if free else 0)
                pairs = zip(bits, curve["psnr_db"][0])
                file.write_text("bits,psnr\n" + "".join(f"{size},{psnr}\n" for size, psnr in pairs))
            answer = json.loads(result.runner.call("bd-rate", *map(str, files), "--json"))
            rates.append(f"{signed(answer['bd_rate_percent'], 1)} %")
    return rates


def partitioning(point: Json) -> str:
    settings = point["settings"]
    return "{}, `{}`, still blocks {}".format(
        settings["segmentation.partitions"].replace("method-", "Method "), settings["engine"],
        {"skip": "skipped", "search": "searched"}[settings["segmentation.still"]])


@block("partitions", "partitions", "partitions-rd")
def partitions(given: Result, chosen: Result) -> str:
    def rows(result: Result) -> Iterable[Row]:
        last = result.points[-1]
        modes = f'`"{last["settings"]["encoder.modes"]}"`'
        with h5py.File(result.stored) as stored:
            unguided = [clip["engine/bd_rate_percent"][0]
                        for clip in stored[f"points/{last['point']}/clips"].values()]
        yield [f"16x16 only, `{last['settings']['engine']}`", modes,
               *(f"{signed(each, 1)} %" for each in unguided), milliwatts(rung(last, "engine")["power_w"])]
        for point in result.points:
            yield [partitioning(point), modes, *losses(point), milliwatts(point["power_w"])]
    return table(["Partitions", "`encoder.modes`", *clip_names(given.points[0]), "Power"],
                 [*rows(given), *rows(chosen)])


@block("vector-bits", "partitions")
def vector_bits(result: Result) -> str:
    def row(name: str, point: Json, rung_name: str) -> Row:
        return [name, *(rate for clip in range(len(point["clips"]))
                        for rate in partial_bd_rates(result, point["point"], clip, rung_name))]
    points = [point for point in result.points
              if (point["settings"]["engine"], point["settings"]["segmentation.still"]) == ("full", "search")]
    return table(["Partitions", *(f"{name}, vectors {state}" for name in clip_names(points[0])
                                  for state in ("counted", "free"))],
                 [row("16x16 only", points[0], "engine"),
                  *(row(partitioning(point).partition(",")[0], point, "ideal_cnn") for point in points)])


@block("mask-mismatch", "mask-mismatch")
@block("mask-threshold", "mask-threshold")
def mask_mismatch(result: Result) -> str:
    def row(name: str, owner: Json, circuit: Row) -> Row:
        mask = owner["segmentation"]
        return [name, f"{digits(mask['wrong_pixels_percent'], 2)} %", f"{mask['rho']:.2f}", loss(owner),
                milliwatts(mask["search_power_w"]), *circuit]
    return table(["Mirrors", "Wrong pixels", "Still share", "BD-rate", "Search power", "Template power",
                  "CNN area"], [
        row("Ideal", rung(result.points[0], "ideal_cnn"), ["", ""]),
        *(row(mirror_size(point), point, [milliwatts(point["segmentation"]["template_power_w"]), area(point)])
          for point in result.points)])


@block("shape", "shape")
def shape(result: Result) -> str:
    def row(name: str, point: Json) -> Row:
        ideal = rung(point, "ideal_cnn")["segmentation"]
        return [name, digits(ideal["shape_bit_per_s"] / 1e3), f"{ideal['object_pixels_percent']:.1f} %",
                f"{ideal['object_psnr_db']:.2f} dB", f"{ideal['raw_object_psnr_db']:.2f} dB",
                digits(point["segmentation"]["shape_bit_per_s"] / 1e3)]
    rows = [row(*each) for each in result.named("Both", "Smoothed", "Less small blocks", "Raw")]
    return table(["Shape", "kbit/s", "Share of the frame", "PSNR in the shape", "PSNR in the raw mask",
                  "kbit/s on dies"], reversed(rows))


# The digital papers

claims_block("chen", "chen", ".*")
paper_block("li-leong-1", {"Ours": "li-leong"}, "Table 1", r"Cycles to compare, (\w+), (.*)", "Clip")
paper_block("li-leong-4", {"Ours": "li-leong"}, "Table [45]", r"(.*), ([\w-]+)", "Figure",
            row=r"\1UNIT", column=r"\2")
claims_block("li-leong-saving", "li-leong", "Section 4.2")
for number in "123":
    paper_block(f"cheng-dung-{number}", {"Ours": "cheng-dung"}, f"Table {number}", r"(.*), target (\d+)",
                "The paper's clip")
WANG = "(Foreman|Akiyo|Mobile)"
paper_block("wang-3-5", {"Ours": "wang-binary-pyramid"}, r"Table 3\.[567]", WANG + r", (.*), (\d+ kbit/s)",
            "Clip and rate", row=r"\1, \3", decimals=2)
paper_block("wang-3-2", {"Ours": "wang-binary-pyramid", "Ours, small blocks": "wang-small-blocks"},
            "Table 3.2", r"(K = \d+) against 30", "Figure", row="BD-PSNR against K = 30", column=r"\1UNIT",
            decimals=2)
paper_block("wang-3-13", {"Ours": "wang-binary-pyramid"}, "Table 3.13", r"(\w+), (. macroblock)", "Engine")
paper_block("wang-4-6", {"Ours": "wang-bit-planes"}, "Table 4.6", WANG + r", (\w+) ([1248]/8)",
            "Clip and method", row=r"\1, \2", column=r"\3UNIT", decimals=2)
paper_block("wang-4-7", {"Ours": "wang-bit-planes"}, "Table 4.7", WANG + ", (.*)", "Clip")


@block("wang-3-2-by-clip", "wang-small-blocks")
def window_by_clip(result: Result) -> str:
    def at(window: int) -> list[float]:
        wanted = {"engine": "bbme", "encoder.b_frames": 0, "digital.bbme.window": window}
        point = next(point for point in result.points if wanted.items() <= point["settings"].items())
        return [clip["bd_psnr_db"]["mean"] for clip in point["clips"]]
    return table(["Small blocks", *(f"{name}, dB" for name in clip_names(result.points[0]))], (
        [f"K = {window} against 30", *(signed(ours - wide, 2) for ours, wide in zip(at(window), at(30)))]
        for window in (16, 18, 20)))


@block("studies", credited=False)
def studies() -> str:
    return table(["Study", "`anamo run` with"], (
        [f"`{name}`", f"`{shlex.join(study.arguments(Path('experiments'), Path()))}`"]
        for name, study in STUDIES.items()))


# The pages


def pages(root: Path) -> list[Path]:
    return [root / "README.md", *sorted((root / "docs/findings").glob("*.md"))]


def blocks_of(page: Path) -> list[Block]:
    names = [found[2] for found in MARKERS.finditer(page.read_text())]
    if len(names) != len(re.findall("^<!-- findings:", page.read_text(), re.MULTILINE)):
        raise Fault(f"{page} has a marker with no <!-- end --> of its own")
    if unknown := [name for name in names if name not in BLOCKS]:
        raise Fault(f"{page} asks for the table {unknown[0]}, which this script does not write")
    return [BLOCKS[name] for name in names]


def rewrite(page: Path, runner: Runner, chosen: set[str]) -> None:
    """A table is written if one of its studies is chosen, and all of them are finished."""
    def replace(found: re.Match[str]) -> str:
        wanted = BLOCKS[found[2]]
        if wanted.studies and chosen.isdisjoint(wanted.studies):
            return found[0]
        if missing := [name for name in wanted.studies if not runner.finished(name)]:
            print(f"{page.name}: {found[2]} is left as it was, for lack of {', '.join(missing)}")
            return found[0]
        text = wanted.write(*(Result(runner, name, runner.summary(name)) for name in wanted.studies))
        if wanted.credited:
            text += f"\n\n*From {', '.join(f'`{name}`' for name in wanted.studies)}.*"
        return f"{found[1]}\n{text}\n\n{found[3]}"
    before = page.read_text()
    if (after := MARKERS.sub(replace, before)) != before:
        page.write_text(after)
        print(f"{page.name}: written")


def choose(names: Sequence[str], root: Path) -> list[str]:
    needs = [(page.name, study) for page in pages(root) for each in blocks_of(page) for study in each.studies]
    if unknown := set(names) - set(STUDIES) - {page for page, _ in needs}:
        raise Fault(f"{min(unknown)} is neither a page with tables, such as thesis.md, nor one of the "
                    f"studies: {', '.join(STUDIES)}")
    chosen = {*names, *(study for page, study in needs if page in names)}
    return [study for study in STUDIES if study in chosen or not names]


def update(runner: Runner, names: Sequence[str]) -> bool:
    """Says whether every study ran. One that fails does not stop the others."""
    chosen = choose(names, runner.root)
    ran = True
    for name in chosen:
        try:
            runner.run(name)
        except Fault as fault:
            print(f"{name}: {fault}", file=sys.stderr)
            ran = False
    for page in pages(runner.root):
        rewrite(page, runner, set(chosen))
    study, plot, chart = CHART
    if study in chosen and runner.finished(study):
        shutil.copyfile(runner.results / study / plot, runner.root / chart)
    return ran


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help="a page, such as thesis.md, or a study, such as thesis-heat (default: all)")
    parser.add_argument("--anamo", type=Path, default=ROOT / "build/anamo", metavar="PROGRAM",
                        help="default: build/anamo")
    parser.add_argument("--results", type=Path, default=ROOT / "results/findings", metavar="DIR",
                        help="where finished studies are kept (default: results/findings)\n"
                             "Delete it after a change to the program's models.")
    parser.add_argument("--jobs", type=int, metavar="N", help="threads for each study")
    options = parser.parse_args()
    try:
        return 0 if update(Runner(options.anamo, options.results, options.jobs), options.names) else 1
    except (Fault, OSError) as fault:
        print(f"findings.py: {fault}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
