"""Estimators that are written in Python."""
import json
import threading
import traceback

import numpy as np

import anamo
from command_line import TINY, ModuleTest, csv_rows

SEARCH = {**TINY, "search.criterion": "sad"}


class FullSearch:
    def __init__(self, setup):
        self.side = setup.block
        steps = range(-setup.range, setup.range + 1)
        self.moves = sorted(((dx, dy) for dy in steps for dx in steps), key=lambda v: abs(v[0]) + abs(v[1]))

    def estimate(self, frame, work):
        return np.array([self.search(frame, x, y, work) for x, y in frame.blocks])

    def search(self, frame, x, y, work):
        side = self.side
        height, width = frame.reference.shape
        block = frame.current[y:y + side, x:x + side].astype(int)
        costs = {(dx, dy): abs(frame.reference[y + dy:, x + dx:][:side, :side] - block).sum()
                 for dx, dy in self.moves if 0 <= x + dx <= width - side and 0 <= y + dy <= height - side}
        work.block_costs += len(costs)
        work.pixel_operations += len(costs) * side * side
        return min(costs, key=costs.get)


def add_function(estimate, parameters=None):
    """As the engine "own". It gets the frame, the work and the setup."""
    class Own:
        def __init__(self, setup):
            self.estimate = lambda frame, work: estimate(frame, work, setup)

    anamo.add_estimator("own", Own, parameters)


def run_own(**options):
    return anamo.run(set={**SEARCH, "engine": "own"}, **options)


class Estimators(ModuleTest):
    def test_a_full_search_in_numpy_matches_the_programs(self):
        anamo.add_estimator("own", FullSearch)
        self.output_of("run", "--out", "command", set={**SEARCH, "engine": "full"})
        result = run_own()
        self.assertEqual(result.dies["bd_rate_percent"][0],
                         float(csv_rows("command/dies.csv")[0]["bd_rate_percent"]))
        self.assertEqual(result.summary["points"][0]["activity"]["operations_per_macroblock"],
                         anamo.load("command").summary["points"][0]["activity"]["operations_per_macroblock"])
        self.assertGreater(result.dies["power_w"][0], 0)

    def test_parameters_are_swept_on_several_threads(self):
        both_threads = threading.Barrier(2, timeout=60)
        seen = set()

        def shift(frame, work, setup):
            dx = setup.parameters["dx"]
            if dx not in seen:
                seen.add(dx)
                both_threads.wait()
            return [(dx, 0)] * len(frame.blocks)

        add_function(shift, {"dx": 0})
        result = anamo.run(set={**SEARCH, "engine": "own", "sweep.digital.own.dx": [1, 2]}, jobs=2)
        self.assertEqual(seen, {1, 2})
        self.assertEqual(result.dies["bd_rate_percent"].nunique(), 2)
        self.assertTrue(result.dies["power_w"].isna().all())

    def test_a_name_is_added_again_and_the_folder_runs_afresh(self):
        losses = []
        for dx in (0, 3):
            add_function(lambda frame, work, setup: [(dx, 0)] * len(frame.blocks))
            losses.append(run_own(out="results").dies["bd_rate_percent"][0])
        self.assertNotEqual(*losses)
        with self.assertRaisesRegex(ValueError, 'there is an engine "diamond" already'):
            anamo.add_estimator("diamond", FullSearch)

    def test_a_study_that_does_not_use_it_keeps_its_folder(self):
        settings = {**SEARCH, "engine": "diamond"}
        printed = self.output_of("run", "--out", "results", "--json", set=settings)
        add_function(print, {"threshold": 4})
        self.assertEqual(anamo.run(set=settings, out="results").summary, json.loads(printed))
        with self.assertRaisesRegex(ValueError, "digital.own.threshold"):
            anamo.run(set={**settings, "digital.own.treshold": 2})

    def test_its_exception_reaches_the_caller(self):
        fault = KeyError("mine")

        def failing(*arguments):
            raise fault

        for add in (lambda: add_function(failing), lambda: anamo.add_estimator("own", failing)):
            add()
            try:
                run_own(jobs=2)
            except KeyError as error:
                self.assertIs(error, fault)
                self.assertEqual(traceback.extract_tb(error.__traceback__)[-1].name, "failing")
            else:
                self.fail("nothing was raised")

    def test_bad_answers_name_their_cause(self):
        for estimate, kind, cause in [
                (lambda frame, work, setup: None, ValueError, "frame 1: .*each block, but gave None"),
                (lambda frame, work, setup: [1, 2], ValueError, r"shape \(2,\)"),
                (lambda frame, work, setup: [("a", 2)], ValueError, "each block: could not convert"),
                (lambda frame, work, setup: [], ValueError, "gave 0 vectors for"),
                (lambda frame, work, setup: [(9, 0)] * len(frame.blocks), ValueError, "past the range of 3"),
                (lambda frame, work, setup: setattr(work, "block_costs", 0.5) or [], TypeError, "costs is"),
                (lambda frame, work, setup: anamo.run(), RuntimeError, "an estimator cannot call anamo")]:
            add_function(estimate)
            with self.subTest(cause), self.assertRaisesRegex(kind, cause):
                run_own()
        anamo.add_estimator("own", lambda setup: None)
        with self.assertRaisesRegex(TypeError, "gave None, which has no estimate"):
            run_own()
