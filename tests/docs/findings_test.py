"""scripts/findings.py in miniature: one small study, written into a page of its own."""
import contextlib
import io
import os
import random
import shutil
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

from manual import PROGRAM, ROOT

sys.path.insert(0, str(ROOT / "scripts"))
import findings  # noqa: E402

PAGE = "Before.\n\n<!-- findings: chen -->\nstale\n<!-- end -->\n\nAfter.\n"
SMALL = findings.Study("chen", ["noise.y4m"], ["video.frames=2", "search.range=4"])


def design(engine, low_mw, high_mw, verdict="pass"):
    return {"point": 0, "settings": {"engine": engine}, "verdict": verdict, "area_m2": 1e-6,
            "power": {"range_w": [low_mw / 1e3, high_mw / 1e3]},
            "bd_rate_percent": {"mean": 1.0, "ci95": None, "undefined_dies": 0}}


class Miniature(unittest.TestCase):
    def setUp(self):
        self.root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for folder in ("docs/findings", "experiments", "video"):
            (self.root / folder).mkdir(parents=True)
        shutil.copy(ROOT / "experiments/chen.toml", self.root / "experiments")
        (self.root / "README.md").write_text("No tables.\n")
        self.page = self.root / "docs/findings/page.md"
        self.page.write_text(PAGE)
        pixels = random.Random(1)
        (self.root / "video/noise.y4m").write_bytes(b"YUV4MPEG2 W32 H32 F30:1 C420jpeg\n" + b"".join(
            b"FRAME\n" + pixels.randbytes(32 * 48) for _ in range(2)))
        self.enterContext(mock.patch.dict(os.environ, ANAMO_DATA=str(self.root)))
        self.enterContext(mock.patch.dict(findings.STUDIES, {"chen": SMALL}, clear=True))
        self.log = self.enterContext(contextlib.redirect_stdout(io.StringIO()))
        self.errors = self.enterContext(contextlib.redirect_stderr(io.StringIO()))
        self.runner = findings.Runner(Path(PROGRAM), self.root / "results", jobs=1, root=self.root)

    def runs(self):
        return self.log.getvalue().count("running")

    def test_a_table_is_written_between_its_markers(self):
        self.assertTrue(findings.update(self.runner, ["page.md"]))
        text = self.page.read_text()
        self.assertRegex(text, r"(?s)\ABefore\.\n\n<!-- findings: chen -->\n.*<!-- end -->\n\nAfter\.\n\Z")
        self.assertNotIn("stale", text)
        saved = self.runner.summary("chen")["published"][0]["simulated"]
        self.assertIn(f"| Candidates saved, % | 98 | {saved:.1f} |", text)

    def test_a_finished_study_runs_again_only_with_other_settings(self):
        findings.update(self.runner, ["chen"])
        findings.update(self.runner, [])
        self.assertEqual(self.runs(), 1)
        findings.STUDIES["chen"] = findings.Study("chen", SMALL.clips, ["video.frames=2", "search.range=3"])
        self.assertTrue(findings.update(self.runner, []))
        self.assertEqual(self.runs(), 2)

    def test_a_study_that_fails_leaves_its_table(self):
        (self.root / "video/noise.y4m").unlink()
        self.assertFalse(findings.update(self.runner, []))
        self.assertIn("noise.y4m", self.errors.getvalue())
        self.assertEqual(self.page.read_text(), PAGE)

    def test_a_wrong_name_or_marker_is_refused(self):
        with self.assertRaisesRegex(findings.Fault, "chne is neither"):
            findings.update(self.runner, ["chne"])
        self.page.write_text("<!-- findings: chen -->\nProse that must not be lost.\n" + PAGE)
        with self.assertRaisesRegex(findings.Fault, "no <!-- end -->"):
            findings.update(self.runner, [])


class Pages(unittest.TestCase):
    def test_every_table_has_a_page_and_every_study_a_table(self):
        shown = [block for page in findings.pages(ROOT) for block in findings.blocks_of(page)]
        self.assertEqual([name for name, block in findings.BLOCKS.items() if block not in shown], [])
        self.assertEqual({study for block in shown for study in block.studies}, set(findings.STUDIES))

    def test_no_table_is_empty(self):
        for page in findings.pages(ROOT):
            for found in findings.MARKERS.finditer(page.read_text()):
                self.assertNotEqual(found[0], found[1] + found[3], page.name)

    def test_a_winner_needs_ranges_that_do_not_overlap(self):
        full = design("full", 2, 4)
        for others, claim in [
                ([design("analog", 1.2, 1.8), design("mvfast", 0.4, 1.1)], "Digital wins.*less than full"),
                ([design("analog", 1.2, 2.1), design("mvfast", 0.4, 1.3)], "Neither.*overlaps full"),
                ([design("analog", 1.2, 1.8), design("mvfast", 0.4, 1.1, "fail")], "The array wins"),
                ([design("analog", 5, 6)], "Digital wins.*more than full")]:
            self.assertRegex(findings.who_wins([full, *others]), "(?s)" + claim)
