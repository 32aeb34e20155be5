"""Monte Carlo simulation of analog motion estimation. docs/python.md introduces this module.

Bad input is a ValueError, and any other failure a RuntimeError. Both have the command line's text.
"""
from . import _core
from ._commands import cell, load, run, vectors
from ._estimator import FrameToSearch, MotionEstimator, SearchSetup, Work, add_estimator
from ._results import CellResult, Result

__all__ = ["CellResult", "FrameToSearch", "MotionEstimator", "Result", "SearchSetup", "Work", "add_estimator",
           "cell", "load", "run", "vectors"]
__version__: str = _core.VERSION
