"""The program `anamo`, against whose output the module is tested."""
import contextlib
import csv
import io
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("ANAMO_PROGRAM", str(ROOT / "build/anamo"))
QUICK_START = ROOT / "experiments/quick-start.toml"
TINY = {"dies": 2, "video.frames": 3, "video.scale": "64x48", "search.range": 3}
ONE_SIZE = {**TINY, "cells.mirror.size": "2.88um"}


def command(*words, set=None):
    flags = [f"--set={key}={value}" for key, value in (set or {}).items()]
    return subprocess.run([PROGRAM, *map(str, words), *flags], capture_output=True, text=True, timeout=900)


def csv_rows(file):
    with open(file, newline="") as stream:
        return list(csv.DictReader(stream))


class ModuleTest(unittest.TestCase):
    """Each test works in an empty folder, and has what the module prints in `log`."""

    def setUp(self):
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        stack.callback(os.chdir, os.getcwd())
        os.chdir(scratch)
        self.log = stack.enter_context(contextlib.redirect_stderr(io.StringIO()))

    def output_of(self, *words, set=None):
        finished = command(*words, set=set)
        self.assertEqual(finished.returncode, 0, finished.stderr)
        return finished.stdout

    def assert_has_values_of(self, table, file):
        """Exactly, and by another parser than pandas'."""
        rows = csv_rows(file)
        self.assertGreater(len(rows), 0)
        self.assertEqual(list(table), list(rows[0]))
        self.assertEqual(len(table), len(rows))
        for ours, theirs in zip(table.to_dict("records"), rows):
            for name, value in ours.items():
                if isinstance(value, str):
                    self.assertEqual(value, theirs[name], name)
                elif theirs[name] in ("true", "false"):
                    self.assertIs(value, theirs[name] == "true", name)
                elif theirs[name]:
                    self.assertEqual(value, float(theirs[name]), name)
                else:
                    self.assertTrue(math.isnan(value), name)

    def assert_fails_as(self, call, *words, set=None):
        finished = command(*words, set=set)
        with self.assertRaises({1: RuntimeError, 2: ValueError}[finished.returncode]) as caught:
            call()
        self.assertIn(f"\nerror: {caught.exception}\n", "\n" + finished.stderr)
