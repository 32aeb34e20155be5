"""The module in a Python of its own: Ctrl-C, forks, the example and the manual's page."""
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import anamo
from command_line import ONE_SIZE, QUICK_START, ROOT, TINY, ModuleTest, csv_rows

INTERRUPTED = """
import signal, anamo
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
try:
    {call}
except KeyboardInterrupt:
    print("interrupted, and then", len(anamo.vectors(set={{"engine": "diamond", "video.frames": 2}})) > 0)
"""


def python(*words):
    return subprocess.run([sys.executable, "-B", *map(str, words)], capture_output=True, text=True,
                          timeout=900)


def journal_lines():
    return sum(file.read_bytes().count(b"\n") for file in Path("python/state/passes").glob("*"))


class Processes(ModuleTest):
    def interrupt(self, call, is_due, **variables):
        """As a terminal does, with a signal to the whole process group."""
        with subprocess.Popen([sys.executable, "-B", "-c", INTERRUPTED.format(call=call)], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True,
                              env={**os.environ, **variables}) as child:
            try:
                while not is_due():
                    self.assertIsNone(child.poll(), "it ended before it could be interrupted")
                    time.sleep(0.005)
                os.killpg(child.pid, signal.SIGINT)
                self.assertEqual(child.communicate(timeout=300)[0], "interrupted, and then True\n")
                self.assertEqual(child.returncode, 0)
            finally:
                child.kill()

    def test_ctrl_c_leaves_a_folder_that_resumes(self):
        # So many dies would take minutes. The study resumes with fewer, since die n is the same in both.
        self.interrupt(f"anamo.run({str(QUICK_START)!r}, {dict(ONE_SIZE, dies=100_000)}, 'python')",
                       lambda: journal_lines() >= 25)
        self.assertFalse(Path("python/dies.csv").exists())
        kept = journal_lines()
        self.assertLess(kept, 50_000)

        settings = {**ONE_SIZE, "dies": 30}
        result = anamo.run(QUICK_START, settings, "python")
        self.output_of("run", QUICK_START, "--out", "command", set=settings)
        self.assert_has_values_of(result.dies, "command/dies.csv")
        afresh = sum(file.read_bytes().count(b"\n") for file in Path("command/state/passes").glob("*"))
        self.assertLessEqual(journal_lines() - kept, afresh - 20)

    def test_ctrl_c_does_not_wait_for_a_cell_to_be_characterized(self):
        def readings():
            return len(list(Path("cache/cells").glob("*")))

        self.interrupt("anamo.cell('mirror', jobs=1)", readings, ANAMO_CACHE="cache")
        stopped_at = readings()
        finished = python("-c", "import anamo, os; os.environ['ANAMO_CACHE'] = 'cache'; anamo.cell('mirror')")
        self.assertEqual(finished.returncode, 0, finished.stderr)
        self.assertLess(stopped_at, readings())

    def test_a_fork_after_a_simulation_is_refused(self):
        finished = python("-c", """
import multiprocessing, anamo
arguments = None, {"engine": "diamond", "video.frames": 2}
with multiprocessing.get_context("fork").Pool(1) as pool:
    print((pool.apply(anamo.vectors, arguments) == anamo.vectors(*arguments)).all())
with multiprocessing.get_context("fork").Pool(1) as pool:
    pool.apply(anamo.vectors, arguments)
""")
        self.assertEqual(finished.stdout, "True\n")
        self.assertIn("RuntimeError: anamo cannot simulate in a fork", finished.stderr)

    def test_the_example_plots_the_commands_figures(self):
        settings = {**TINY, "sweep.cells.mirror.size": "[2.88um,5.76um]"}
        finished = python(ROOT / "examples/loss_against_power.py", "loss.svg",
                          *(f"{key}={value}" for key, value in settings.items()))
        self.assertEqual(finished.returncode, 0, finished.stderr)
        self.output_of("run", "--out", "command",
                       set={**settings, "search.criterion": "sad", "cells.average.size": "2.88um"})
        dies = csv_rows("command/dies.csv")
        for point, line in enumerate(finished.stdout.splitlines()[1:]):
            losses = [float(die["bd_rate_percent"]) for die in dies if die["point"] == str(point)]
            self.assertAlmostEqual(float(line.split()[-2]), sum(losses) / len(losses), places=5)
        self.assertEqual(point, 1)
        marks = ElementTree.parse("loss.svg").findall(".//*[@id='axes_1']/*[@id]")
        clouds = [group for group in marks if group.get("id").startswith("PathCollection")]
        self.assertEqual([len(cloud.findall(".//{*}use")) for cloud in clouds], [2, 2])

    def test_the_manuals_page_runs(self):
        blocks = re.findall(r"^```py\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.M | re.S)
        self.assertGreater(len(blocks), 0)
        os.symlink(ROOT / "experiments", "experiments")
        finished = python("-c", "\n".join(blocks))
        self.assertEqual(finished.returncode, 0, finished.stderr)
