"""The pages of the manual, and the program that they describe."""
import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("ANAMO_PROGRAM", str(ROOT / "build/anamo"))
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def manual_pages():
    return [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def findings_pages():
    return sorted((ROOT / "docs/findings").glob("*.md"))


def pages():
    return manual_pages() + findings_pages()


def blocks(text):
    """The language and the code of each fenced block."""
    for indent, language, code in FENCE.findall(text):
        yield language, re.sub("^" + indent, "", code, flags=re.MULTILINE)


def prose(text):
    return FENCE.sub("", text)


def flags(assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


def anamo(*words):
    return subprocess.run([PROGRAM, *words], capture_output=True, text=True, check=False)
