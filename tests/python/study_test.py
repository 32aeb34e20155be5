"""anamo.run and anamo.load."""
import json
import lzma
import os
import shutil
from pathlib import Path

import h5py
import numpy as np

import anamo
from command_line import ONE_SIZE, QUICK_START, ROOT, TINY, ModuleTest, command

IDEAL = {**TINY, "cells.ideal": "true"}


class Running(ModuleTest):
    def test_the_quick_start_gives_the_commands_results(self):
        summary = json.loads(self.output_of("run", QUICK_START, "--out", "command", "--json", set=TINY))
        result = anamo.run(QUICK_START, set=TINY)
        self.assertEqual(os.listdir(), ["command"])
        self.assertIn("Dies\n", self.log.getvalue())
        for each in (result, anamo.load("command")):
            self.assert_has_values_of(each.dies, "command/dies.csv")
            self.assertEqual(each.summary, summary)

        means = result.dies.groupby("point")[["cells.mirror.size", "bd_rate_percent", "power_w"]].mean()
        np.testing.assert_allclose(result.points[list(means)], means, rtol=1e-12)
        self.assertEqual(list(result.points["chip_yield"]),
                         [point["chip_yield"]["value"] for point in summary["points"]])
        for table in (result.dies, result.points):
            units = table.attrs["units"]
            self.assertEqual([units[name] for name in [*means, "bd_psnr_db"]], ["m", "%", "W", "dB"])
            self.assertNotIn("point", units)

    def test_a_folder_gets_the_commands_files(self):
        self.output_of("run", QUICK_START, "--out", "command", set=ONE_SIZE)
        result = anamo.run(QUICK_START, ONE_SIZE, Path("python"), jobs=1)
        self.assert_has_values_of(result.dies, "command/dies.csv")
        for name in ("dies.csv", "summary.json", "results.h5", "report.html"):
            self.assertEqual(Path("python", name).read_bytes(), Path("command", name).read_bytes(), name)

    def test_python_values_mean_what_the_flags_do(self):
        result = anamo.run(set={
            "video": {"frames": np.int64(3), "scale": "64x48", "clips": [Path("synthetic")]},
            "encoder.qp": np.array([4, 10, 24]), "spec.bd_rate_percent": np.float32(2.5), "engine": "diamond",
            "sweep.search.range": range(2, 4), "sweep.search.half_pixel": (False, True)})
        self.output_of("run", "--out", "command", set={
            "video.frames": 3, "video.scale": "64x48", "encoder.qp": "[4,10,24]", "spec.bd_rate_percent": 2.5,
            "engine": "diamond", "sweep.search.range": "[2,3]", "sweep.search.half_pixel": "[false,true]"})
        self.assert_has_values_of(result.dies, "command/dies.csv")
        self.assertEqual(list(result.dies.dtypes[["search.range", "search.half_pixel", "passed"]]),
                         [int, bool, bool])

    def test_a_template_study_has_its_own_figures(self):
        settings = {**IDEAL, "task": "templates", "templates.run": "erosion"}
        self.output_of("run", "--out", "command", set=settings)
        result = anamo.run(set=settings)
        self.assert_has_values_of(result.dies, "command/dies.csv")
        self.assertEqual(result.points.attrs["units"]["rms_error_codes"], "codes")

    def test_errors_have_the_commands_text(self):
        Path("bad.toml").write_text("dies = 2\n[video\n")
        for file, settings in [("bad.toml", {}), ("missing.toml", {}), (QUICK_START, {"dise": 3}),
                               (QUICK_START, {"dies": "many"}), (QUICK_START, {"cells.mirror.size": 2})]:
            with self.subTest(file=file, settings=settings):
                self.assert_fails_as(lambda: anamo.run(file, settings), "run", file, set=settings)
        self.assert_fails_as(lambda: anamo.run(set=IDEAL, out="/proc/anamo"),
                             "run", "--out", "/proc/anamo", set=IDEAL)

    def test_bad_arguments_are_named(self):
        for arguments, kind, cause in [
                ({"set": ["dies=2"]}, TypeError, "must be a dict"),
                ({"set": {"dies": None}}, TypeError, "dies has None"),
                ({"set": {"sweep.seed": {1, 2}}}, TypeError, "sweep.seed has"),
                ({"jobs": -1}, ValueError, "jobs is -1"),
                ({"jobs": 2**40}, ValueError, "out of range"),
                ({"jobs": 1.5}, TypeError, "jobs is 1.5"),
                ({"out": "a\0b"}, ValueError, "not a path"),
                ({"file": os.fsdecode(b"caf\xe9.toml")}, ValueError, "caf.*toml: cannot read")]:
            with self.subTest(cause), self.assertRaisesRegex(kind, cause):
                anamo.run(**arguments)

    def test_the_version_is_the_programs(self):
        self.assertEqual(command("--version").stdout.split()[-1], anamo.__version__)


class Loading(ModuleTest):
    def setUp(self):
        super().setUp()
        stored = ROOT / "tests/cli/stored/format-1"
        os.mkdir("old")
        shutil.copy(stored / "dies.csv", "old")
        Path("old/results.h5").write_bytes(lzma.decompress((stored / "results.h5.xz").read_bytes()))

    def test_the_first_releases_results(self):
        result = anamo.load("old")
        self.assert_has_values_of(result.dies, "old/dies.csv")
        with h5py.File("old/results.h5") as file:
            points = json.loads(file["summary"][()])["points"]
        self.assertEqual(list(result.points["engine"]), ["analog", "diamond"])
        self.assertEqual(list(result.points["bd_rate_percent"]),
                         [point["bd_rate_percent"]["mean"] for point in points])
        self.assertEqual(list(result.points["yield"]), [point["yield"]["value"] for point in points])
        self.assertTrue(result.points["chip_yield"].isna().all())

    def test_a_damaged_store_is_refused_as_by_the_command(self):
        os.truncate("old/results.h5", 3000)
        self.assert_fails_as(lambda: anamo.load("old"), "report", "old")
        with self.assertRaisesRegex(ValueError, "nowhere/results.h5: cannot read"):
            anamo.load("nowhere")

    def test_a_damaged_table_is_refused(self):
        whole = Path("old/dies.csv").read_text()
        for text, cause in [(whole[:-9], "cut short"), (whole.replace(",", ";"), "no column point"),
                            ("".join(whole.splitlines(True)[:2]), "lacks dies"),
                            (whole.replace("0.717", "x"), "convert")]:
            Path("old/dies.csv").write_text(text)
            with self.subTest(cause), self.assertRaisesRegex(ValueError, f"old/dies.csv: is dam.*{cause}"):
                anamo.load("old")
