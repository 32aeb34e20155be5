"""The functions that stand for the commands."""
from collections.abc import Mapping

import numpy as np
import numpy.typing as npt

from . import _core
from ._arguments import FilePath, assignments, path_bytes, whole_number
from ._calls import simulate, turn
from ._results import CellResult, Result, cell_result, study_result

_VECTOR = np.dtype([("frame", np.int32), ("x", np.int32), ("y", np.int32), ("width", np.int32),
                    ("height", np.int32), ("dx", np.float64), ("dy", np.float64), ("ref", np.int32)])


def run(file: FilePath | None = None, set: Mapping[str, object] | None = None, out: FilePath | None = None, *,
        jobs: int = 0) -> Result:
    """Runs a study, as `anamo run` does.

    file: The study file. Without one, every key has its default.
    set: Study keys and their values, as for --set.
    out: The folder for the results and the report. A study that was stopped resumes from it. Without one,
        no result is written.
    jobs: The number of threads; 0 is one for each core.

    A point that fails has an `error` in the result. That is raised only if every point fails.
    """
    arguments = path_bytes(file), assignments(set), path_bytes(out)
    return study_result(*simulate(lambda call: call.run(*arguments), jobs), folder=out or "")


def load(dir: FilePath) -> Result:
    """Reads results.h5 and dies.csv of a finished study, from this release or an earlier one."""
    with turn():
        texts = _core.load(path_bytes(dir))
    return study_result(*texts, folder=dir)


def cell(role: str, file: FilePath | None = None, set: Mapping[str, object] | None = None, *,
         jobs: int = 0) -> CellResult:
    """Characterizes one cell, such as "mirror", at each point and condition, as `anamo cell` does.

    The other arguments, and points that fail, are as for run().
    """
    if not isinstance(role, str):
        raise TypeError(f'role is {role!r}, but must be a name such as "mirror"')
    arguments = path_bytes(file), assignments(set), role
    return cell_result(simulate(lambda call: call.cell(*arguments), jobs))


def vectors(file: FilePath | None = None, set: Mapping[str, object] | None = None, *, die: int | None = None,
            qp: int | None = None, jobs: int = 0) -> npt.NDArray[np.void]:
    """Returns the motion vectors of one design on the study's first clip, as `anamo estimate` writes them.

    die: A die of the study, from 0. Without one, the circuit is the nominal one.
    qp: The quantizer, for a search that depends on the encoder.

    The array has a record for each block, with the fields frame, x, y, width, height, dx, dy and ref. The
    block at (x, y) is predicted from (x + dx, y + dy), in pixels, of the frame numbered frame + ref.
    """
    arguments = (path_bytes(file), assignments(set), None if die is None else whole_number("die", die),
                 None if qp is None else whole_number("qp", qp))
    rows = simulate(lambda call: call.vectors(*arguments), jobs)
    return np.frombuffer(rows, [(name, np.float64) for name in _VECTOR.names or ()]).astype(_VECTOR)
