"""Holds the reference pages to the program: its keys and their defaults, its result files, its folders, and the links."""
import contextlib
import json
import re
import tempfile
import unittest
from pathlib import Path

import h5py
from manual import ROOT, anamo, findings_pages, flags, manual_pages, pages, prose

TINY = ["dies=2", "video.frames=2", "video.scale=32x32", "cells.ideal=true"]
TEMPLATES = ["task=templates", "templates.run=erosion"]
STRANGER = "zzzzzzzz"
# A use of each key that has a name of the user's in it, and of those that no table lists.
EXAMPLES = {
    "sweep.KEY": "sweep.seed=[1, 2]",
    "sweep.points": "sweep.points=[{seed = 2}]",
    "spec.clips.NAME.LIMIT": "spec.clips.synthetic.area=1mm2",
    "cells.CELL.circuit": "cells.mirror.p.circuit=cascode",
    "cells.CELL.size": "cells.absolute.size=3um",
    "cells.CELL.w": "cells.dac.w=3um",
    "cells.CELL.l": "cells.average.n.l=3um",
    "cells.CELL.PARAMETER": "cells.minimum.hold_size=6um",
    "cells.CELL.gain_sigma": "cells.squarer={circuit = 'ideal', gain_sigma = 0.01}",
    "cells.CELL.subckt": "cells.squarer.subckt=squarer",
    "cells.CELL.ports.PORT": "cells.mirror.ports.in=in",
    "cells.CELL.bias.PIN": "cells.mirror={circuit = 'cascode', bias.vb = '1V'}",
}


def page_text(name):
    return (ROOT / "docs" / name).read_text()


def reference():
    """Each key of docs/keys.md, with the text of its default."""
    keys = {}
    for names, default in re.findall(r"^\| (`[a-z].*?) \| (.*?) \|", page_text("keys.md"), re.MULTILINE):
        keys.update((name, default) for name in re.findall("`(.*?)`", names))
    return keys


def refusal(*assignments, command="run"):
    """The last key is unknown, so no study starts."""
    return anamo(command, *flags([*assignments, f"{STRANGER}=1"])).stderr


def listed_in(message):
    found = re.search(r"the keys (?:there )?are (.*)", message)
    return re.findall(r"\w+", found[1].replace(" and ", " ")) if found else []


def run_tiny(assignments, folder):
    result = anamo("run", *flags(assignments), "--out", folder, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def keys_in_sources():
    """Those that are spelt out where they are read."""
    keys = set()
    for file in set((ROOT / "src").rglob("*.cpp")) - {ROOT / "src/array/cnn/template.cpp"}:  # Keys of template files
        keys.update(re.findall(r'\b(?:settings|study)_?\s*\.(?!set|names_in|refuse|place)\w+\(\s*"([\w.]*\w)",',
                               file.read_text()))
    return keys


class References(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        scratch = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.enterClassContext(contextlib.chdir(scratch))
        cls.summary = run_tiny(TINY, "defaults")
        cls.settings = cls.summary["points"][0]["settings"]

    def keys_of_the_program(self):
        """An unknown key is refused with a list of those that the program sought in its table, optional ones too."""
        keys = set(self.settings) | keys_in_sources()
        tables = {key.rpartition(".")[0] for key in keys | set(reference()) if key == key.lower()}
        for table in tables - {"sweep", "optimize", "published"}:
            prefix = table + "." if table else ""
            keys.update(prefix + name for name in listed_in(refusal(f"{prefix}{STRANGER}=1")))
        for table in ("spec", "templates"):
            keys.update(f"{table}.{name}" for name in listed_in(refusal(*TEMPLATES, f"{table}.{STRANGER}=1")))
        keys.update("optimize." + name for name in listed_in(refusal(f"optimize.{STRANGER}=1", command="optimize")))
        Path("paper.toml").write_text(f"[[published]]\n{STRANGER} = 1\n")
        keys.update("published." + name for name in listed_in(anamo("run", "paper.toml").stderr))
        return keys

    def test_the_reference_has_every_key_and_no_other(self):
        cells = "|".join(re.findall(r"^\| `\[cells\.(\w+)\]`", page_text("keys.md"), re.MULTILINE))
        read = {re.sub(rf"^cells\.({cells})(\.[np])?\.", "cells.CELL.", key) for key in self.keys_of_the_program()}
        for key, example in EXAMPLES.items():
            self.assertIn(f'unknown key "{STRANGER}"', refusal(example), key)
            read.add(key)
        self.assertEqual(sorted(read - set(reference())), [], "add these keys to docs/keys.md")
        self.assertEqual(sorted(set(reference()) - read), [], "the program does not read these keys of docs/keys.md")

    def test_the_stated_defaults_are_the_programs(self):
        stated = [f"{key}={default.strip('`')}" for key, default in reference().items()
                  if key in self.settings and re.fullmatch("`[^`]+`", default)]
        self.assertGreater(len(stated), 50)
        settings = run_tiny(stated + TINY, "stated")["points"][0]["settings"]
        for key, value in self.settings.items():
            if isinstance(value, float):
                self.assertAlmostEqual(settings[key], value, delta=1e-12 * value, msg=key)
            else:
                self.assertEqual(settings[key], value, key)

    def test_the_results_page_names_every_field(self):
        summaries = {"defaults": self.summary, "templates": run_tiny(TINY + TEMPLATES, "templates")}
        for folder, summary in summaries.items():
            point = summary["points"][0]
            names = {*summary, *point, *point["yield"], *point["chip_yield"],
                     *point.get("bd_rate_percent", {}), *Path(folder, "dies.csv").read_text().split()[0].split(",")}
            with h5py.File(f"{folder}/results.h5") as results:
                results.visititems(lambda path, item: names.update(
                    [*re.sub("(stages_w|activity)/.*", "", path).split("/"), *item.attrs]))
                names -= {*results["versions"].attrs, "0", ""}
            self.assertEqual(sorted(names - set(re.findall(r"\w+", page_text("results.md")))), [], folder)

    def test_the_architecture_page_has_every_folder(self):
        folders = {folder.name for folder in (ROOT / "src").iterdir() if folder.is_dir()}
        self.assertEqual(sorted(folders - set(re.findall(r"`(\w+)`", page_text("architecture.md")))), [])

    def test_each_index_has_every_page(self):
        for index, listed in (("README.md", manual_pages()), ("findings/README.md", findings_pages())):
            linked = set(re.findall(r"\]\(([\w-]+\.md)", page_text(index)))
            self.assertEqual(sorted({page.name for page in listed} - linked - {"README.md"}), [], index)

    def test_the_manual_is_short(self):
        self.assertLess(sum(len(page.read_text().split()) for page in manual_pages()), 20_000)

    def test_every_link_arrives(self):
        for page in pages():
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page.read_text())):
                with self.subTest(f"{page.relative_to(ROOT)}: {path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        headings = re.findall(r"^#+ (.*)", prose(target.read_text()), re.MULTILINE)
                        self.assertIn(anchor, [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings])
