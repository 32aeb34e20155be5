"""Runs each page's shell and Python blocks in their order, in a folder that is laid out like a built checkout."""
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import shim
from manual import PROGRAM, ROOT, blocks, pages

SHELLS = {"sh", "bash", "shell"}
# A page can call only these and the shims. For a new program, add it here or to shim.NOT_RUN.
TOOLS = ["bash", "cat", "cmp", "cp", "cut", "diff", "gnuplot", "grep", "head", "ls", "mkdir", "ngspice", "sed", "seq",
         "sort", "tail"]
SHIMS = ["anamo", "bsub", "ffmpeg", "sudo", *shim.NOT_RUN]
# What a page leaves for the reader to set.
VARIABLES = {"CLIP": "foreman_qcif.y4m", "QP": "27", "MODES": "rd"}


def script_of(text):
    lines = []
    for language, code in blocks(text):
        if language in SHELLS:
            lines.append(code)
        elif language == "python":
            lines.append(f"python3 -c {shlex.quote(code)}\n")
        elif language != "toml" and re.search(r"^(\$ )?(build/)?anamo [a-z]", code, re.MULTILINE):
            lines.append("echo 'a block of commands must be marked sh, so that it is run' >&2; false\n")
    return "".join(lines)


def write_shim(file):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-BS", shim.__file__, file.name])} "$@"\n')
    file.chmod(0o755)


class Commands(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        tools = cls.scratch / "bin"
        for name in SHIMS:
            write_shim(tools / name)
        for name in TOOLS:
            (tools / name).symlink_to(shutil.which(name))
        (tools / "python3").symlink_to(sys.executable)
        # Without a configuration, even `sbatch --help` goes looking for one.
        (cls.scratch / "slurm.conf").write_text("ClusterName=none\nSlurmctldHost=localhost(127.0.0.1)\n")
        cls.environment = {**VARIABLES, "SLURM_CONF": str(cls.scratch / "slurm.conf"),
                           "PATH": str(tools), "DOCS_REAL_PATH": os.environ["PATH"],
                           "DOCS_STAND_INS": str(cls.scratch), "ANAMO_PROGRAM": PROGRAM,
                           "ANAMO_CACHE": os.environ.get("ANAMO_CACHE", str(cls.scratch / "cache"))}
        if "ANAMO_DATA" in os.environ:
            cls.environment["PDK_ROOT"] = str(Path(os.environ["ANAMO_DATA"]) / "pdk")

    def run_page(self, text):
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        for shipped in ("examples", "experiments", "netlists", "templates"):
            if (ROOT / shipped).exists():
                shutil.copytree(ROOT / shipped, folder / shipped)
        (folder / "docs").mkdir()
        write_shim(folder / "build/anamo")
        for script in (ROOT / "scripts").iterdir():
            if os.access(script, os.X_OK):
                write_shim(folder / "scripts" / script.name)
        return subprocess.run(["bash", "-euxo", "pipefail", "-c", script_of(text)], cwd=folder, text=True,
                              env={**self.environment, "HOME": str(folder)}, stdin=subprocess.DEVNULL,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)

    def test_every_page(self):
        for page in pages():
            if page.stem not in os.environ.get("ANAMO_PAGES", page.stem).split():
                continue
            with self.subTest(str(page.relative_to(ROOT))):
                before = os.times()
                result = self.run_page(page.read_text())
                print(f"{page.name}: {sum(os.times()[2:4]) - sum(before[2:4]):.1f} s of CPU time", file=sys.stderr)
                self.assertEqual(result.returncode, 0, "\n" + result.stderr[-2500:])

    def test_a_wrong_command_fails(self):
        wrong = {
            "anamo rnu": "unknown command",
            "anamo run --clips a.y4m": "unknown option",
            "anamo run --set dise=3": 'unknown key "dise"',
            "anamo run --set dies=many": "dies=many",  # The test's own overrides do not hide it.
            "anamo run thesis.toml": "thesis.toml",
            "anamo bench --fast": "unknown option",
            "anamo encode a.y4m --vectors never-made.csv --qp 7 -o a.m4v": "never-made.csv",
            "cmake --presets release": "no option --presets",
            "cmake --preset fastest": "no preset",
            "anamo-run": "command not found",
        }
        for command, cause in wrong.items():
            with self.subTest(command):
                result = self.run_page(f"```sh\n{command}\ntrue\n```")
                self.assertNotEqual(result.returncode, 0)
                self.assertIn(cause, result.stderr.partition("\n")[2])
