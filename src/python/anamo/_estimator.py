"""Estimators that are written in Python. The types are those of the C++ header anamo/estimator.hpp."""
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import numpy.typing as npt

from . import _core
from ._arguments import whole_number
from ._calls import inside_estimator, turn


@dataclass(frozen=True)
class SearchSetup:
    """What the study asks for.

    block: A block's side, 8 or 16.
    range: No component of a vector may go a whole pixel or more past it.
    step: Components are multiples of it: 1, 0.5 or 0.25.
    criterion: "sad" or "ssd".
    parameters: The study's values of those that add_estimator() was given.
    """

    block: int
    range: int
    step: float
    criterion: str
    parameters: dict[str, float]


@dataclass(frozen=True, eq=False)
class FrameToSearch:
    """One frame to search. Its arrays may be kept.

    index: Its number in the clip. It comes again for each QP if the reference is reconstructed.
    current, reference: Read-only luma by [y, x], with the edges repeated to whole 16x16 macroblocks.
        Convert it with astype(int) before you subtract.
    blocks: The (x, y) of each block's top left corner, but for those that a motion mask holds still.
    """

    index: int
    current: npt.NDArray[np.uint8]
    reference: npt.NDArray[np.uint8]
    blocks: list[tuple[int, int]]


@dataclass(slots=True)
class Work:
    """What a chip would do. Its power is estimated from the pixel operations; with none counted, it has none.

    block_costs: Candidates tried.
    pixel_operations: Each takes the difference of two pixels and adds it to a cost.
    """

    block_costs: int = 0
    pixel_operations: int = 0


class MotionEstimator(Protocol):
    """An object serves one pass over one clip. Several may run at once, each on a thread of its own."""

    def estimate(self, frame: FrameToSearch, work: Work, /) -> npt.ArrayLike:
        """Returns a (dx, dy) for each of frame.blocks, and adds to work.

        The block at (x, y) is predicted from (x + dx, y + dy) of the reference, in pixels.
        """


def add_estimator(name: str, make: Callable[[SearchSetup], MotionEstimator],
                  parameters: Mapping[str, float] | None = None) -> None:
    """From now on, a study's `engine` and `baseline.engine` may be `name`.

    make: Gives an estimator for each pass; usually it is the class.
    parameters: Each name, given with its default, becomes the study key digital.NAME.PARAMETER.

    Names are of a-z, 0-9, "_" and "-". An estimator that was added under the same name is replaced. What an
    estimator raises stops the study, and is raised again there.
    """
    if not callable(make):
        raise TypeError(f'estimator "{name}" needs a class or a function that makes it, and not {make!r}')
    defaults = {key: float(value) for key, value in (parameters or {}).items()}

    def start_pass(block: int, reach: int, step: float, criterion: str, values: dict[str, float]) -> _Pass:
        with inside_estimator():
            return _Pass(name, make(SearchSetup(block, reach, step, criterion, values)))

    with turn():
        _core.add_estimator(name, start_pass, defaults)


class _Pass:
    """Stands between the core's plain values and a user's estimator. The core checks the vectors' values."""

    def __init__(self, name: str, estimator: MotionEstimator) -> None:
        if not callable(getattr(estimator, "estimate", None)):
            raise TypeError(f'the factory of estimator "{name}" gave {estimator!r}, which has no estimate()')
        self._name = name
        self._estimator = estimator

    def __call__(self, index: int, width: int, current: bytes, reference: bytes,
                 blocks: list[tuple[int, int]]) -> tuple[list[list[float]], int, int]:
        frame = FrameToSearch(index, np.frombuffer(current, np.uint8).reshape(-1, width),
                              np.frombuffer(reference, np.uint8).reshape(-1, width), blocks)
        work = Work()
        with inside_estimator():
            answer = self._estimator.estimate(frame, work)
        source = f'frame {index}: estimator "{self._name}"'
        return (_vector_list(source, answer), whole_number(f"{source}: block_costs", work.block_costs),
                whole_number(f"{source}: pixel_operations", work.pixel_operations))


def _vector_list(source: str, answer: npt.ArrayLike) -> list[list[float]]:
    try:
        array = np.asarray(answer, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{source} must give a (dx, dy) for each block: {error}") from None
    if array.shape != (0,) and array.shape[1:] != (2,):
        given = f"an array of shape {array.shape}" if array.shape else repr(answer)
        raise ValueError(f"{source} must give a (dx, dy) for each block, but gave {given}")
    vectors: list[list[float]] = array.tolist()
    return vectors
