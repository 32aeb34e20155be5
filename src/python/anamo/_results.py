"""Makes tables of what the core gives."""
import io
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ._arguments import FilePath

Json = dict[str, Any]

# A figure's name ends in its unit.
_UNITS = {"a": "A", "codes": "codes", "db": "dB", "hz": "Hz", "m2": "m2", "percent": "%", "w": "W"}
_FIXED_COLUMNS = {"point": int, "clip": str, "die": int, "passed": bool, "reason": str, "condition": str,
                  "failed_limits": str}
_CURRENTS = ["input_a", "output_a", "error_a", "hold_error_a", "sigma_a", "noise_a", "supply_a"]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A finished study. Each table's attrs["units"] has the unit of each column that has one.

    summary: All of summary.json.
    dies: dies.csv, with a row for each point, condition, clip and die.
    points: A row for each point, with its swept keys, the mean of each figure, its area and both yields.
    """

    summary: Json
    dies: pd.DataFrame
    points: pd.DataFrame

    def __repr__(self) -> str:
        return f"<anamo.Result of {self.summary['study']['name']}>\n{self.points}"


@dataclass(frozen=True, eq=False, repr=False)
class CellResult:
    """A characterized cell.

    summary: What `anamo cell --json` prints. A converter's figures are only here.
    curves: A row for each point, use and input current, with units as in a Result.
    """

    summary: Json
    curves: pd.DataFrame

    def __repr__(self) -> str:
        return f"<anamo.CellResult of {self.summary['role']}>\n{self.curves}"


def study_result(summary_json: bytes, dies_csv: bytes, folder: FilePath) -> Result:
    summary = json.loads(summary_json)
    points = summary["points"]
    swept_units = {swept["key"]: swept["unit"] for point in points for swept in point["swept"]}
    try:
        dies = _read_dies(dies_csv, points, swept_units)
    except ValueError as error:
        file = os.path.join(folder, "dies.csv")
        raise ValueError(f"{file}: is damaged, or not this study's ({error}); run the study again") from None
    figures = [name for name in dies if name not in _FIXED_COLUMNS and name not in swept_units]
    return Result(summary, _with_units(dies, swept_units),
                  _with_units(_points_table(points, swept_units, figures), swept_units))


def cell_result(cell_json: bytes) -> CellResult:
    summary = json.loads(cell_json)
    rows = [{"point": number, "label": point["label"], "condition": point["condition"], "use": use["name"],
             **row}
            for number, point in enumerate(summary["points"])
            for use in point["uses"] for row in use["curve"]]
    curves = pd.DataFrame(rows, columns=["point", "label", "condition", "use", *_CURRENTS])
    return CellResult(summary, _with_units(curves.astype(dict.fromkeys(_CURRENTS, float)), {}))


def _read_dies(text: bytes, points: list[Json], swept_keys: Iterable[str]) -> pd.DataFrame:
    if not text.endswith(b"\n"):
        raise ValueError("its last line is cut short")
    names = list(pd.read_csv(io.BytesIO(text), nrows=0, encoding_errors="replace"))
    for name in [*_FIXED_COLUMNS, *swept_keys]:
        if name not in names:
            raise ValueError(f"it has no column {name}")
    types: dict[str, type] = {**dict.fromkeys(names, float), **_FIXED_COLUMNS,
                              **{key: _setting_type(key, points) for key in swept_keys}}
    # pandas' default parser is off in the last digit, and takes a clip named "NA" for a missing value.
    dies = pd.read_csv(io.BytesIO(text), dtype=types, float_precision="round_trip", keep_default_na=False,
                       na_values={name: [""] for name in names if types[name] is float},
                       encoding_errors="replace")
    rows = dies["point"].value_counts()
    for point in points:
        if rows.get(point["point"], 0) < point["dies"] * len(point["clips"]):
            raise ValueError(f"it lacks dies of point {point['point']}")
    return dies


def _setting_type(key: str, points: list[Json]) -> type:
    """A point that does not read the key leaves its field empty."""
    types = {type(point["settings"].get(key)) for point in points}
    if types in ({int}, {bool}):
        return types.pop()
    return float if types <= {int, float, type(None)} else str


def _points_table(points: list[Json], swept_keys: Iterable[str], figures: list[str]) -> pd.DataFrame:
    table = pd.DataFrame({"point": [point["point"] for point in points],
                          "label": [point["label"] for point in points]})
    for key in swept_keys:
        table[key] = pd.Series([point["settings"].get(key) for point in points])
    for name in [*figures, "area_m2", "yield", "chip_yield"]:
        table[name] = pd.Series([_central_value(point.get(name)) for point in points], dtype=float)
    table["error"] = [point.get("error") or "" for point in points]
    return table


def _central_value(figure: Json | float | None) -> float | None:
    """The summary has a plain number, statistics with a mean, or a yield with a value."""
    return figure.get("mean", figure.get("value")) if isinstance(figure, dict) else figure


def _with_units(table: pd.DataFrame, swept_units: Mapping[str, str]) -> pd.DataFrame:
    units = {name: swept_units.get(name, _UNITS.get(name.rpartition("_")[2])) for name in table}
    table.attrs["units"] = {name: unit for name, unit in units.items() if unit}
    return table
