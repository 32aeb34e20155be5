"""anamo.cell and anamo.vectors."""
import json
from pathlib import Path

import pandas as pd

import anamo
from command_line import ONE_SIZE, QUICK_START, TINY, ModuleTest, csv_rows


class Cells(ModuleTest):
    def test_a_sweep_gives_the_commands_figures(self):
        settings = {"sweep.cells.mirror.size": ["2.88um", "5.76um"]}
        result = anamo.cell("mirror", QUICK_START, settings)
        printed = self.output_of("cell", "mirror", "--study", QUICK_START, "--json", set=settings)
        self.assertEqual(result.summary, json.loads(printed))
        self.output_of("cell", "mirror", "--study", QUICK_START, "--out", "mirror", set=settings)
        table = result.curves.drop(columns=["point", "condition"]).rename(columns={"label": "point"})
        self.assert_has_values_of(table, "mirror/table.csv")
        self.assertEqual(result.curves.attrs["units"]["sigma_a"], "A")

    def test_an_unknown_role_has_the_commands_text(self):
        self.assert_fails_as(lambda: anamo.cell("miror"), "cell", "miror")

    def test_a_fault_is_raised_only_if_every_point_has_one(self):
        Path("open.sp").write_text(".subckt mirror_n in out vdd vss\n"
                                   "m1 in vss vss vss nch w=2u l=2u\n"
                                   "m2 out in vss vss nch w=2u l=2u\n.ends\n")
        broken = {"cells.mirror.n.circuit": "open.sp"}
        self.assert_fails_as(lambda: anamo.cell("mirror", set=broken), "cell", "mirror", set=broken)
        result = anamo.cell("mirror", set={"sweep.cells.mirror.n.circuit": ["simple", "open.sp"]})
        self.assertEqual(["error" in point for point in result.summary["points"]], [False, True])
        self.assertIn("a point fails", self.log.getvalue())


class Vectors(ModuleTest):
    def estimate(self, *options, set):
        self.output_of("estimate", "synthetic", "--study", QUICK_START, "--out", "vectors.csv", *options,
                       set=set)

    def test_a_die_has_the_commands_vectors(self):
        found = {}
        for die in (None, 1):
            found[die] = anamo.vectors(QUICK_START, ONE_SIZE, die=die)
            self.estimate(*([] if die is None else ["--die", die]), set=ONE_SIZE)
            self.assert_has_values_of(pd.DataFrame(found[die]).drop(columns="ref"), "vectors.csv")
            self.assertEqual(set(found[die]["ref"]), {-1})
        self.assertTrue((found[None] != found[1]).any())

    def test_a_search_within_the_encoder_takes_a_qp(self):
        settings = {**ONE_SIZE, "engine": "full", "search.reference": "reconstructed", "encoder.b_frames": 1}
        self.estimate("--qp", 9, set=settings)
        self.assertIn("1", {row["ref"] for row in csv_rows("vectors.csv")})
        self.assert_has_values_of(pd.DataFrame(anamo.vectors(QUICK_START, settings, qp=9)), "vectors.csv")
        with self.assertRaisesRegex(ValueError, "qp is needed"):
            anamo.vectors(QUICK_START, settings)

    def test_what_names_no_one_die_is_refused(self):
        words = "estimate", "synthetic", "--study", QUICK_START, "--out", "vectors.csv", "--die", 0
        for settings in (TINY, {**ONE_SIZE, "engine": "diamond"}):
            self.assert_fails_as(lambda: anamo.vectors(QUICK_START, settings, die=0), *words, set=settings)
        with self.assertRaisesRegex(ValueError, "die is -1"):
            anamo.vectors(die=-1)
