"""What a page's shell finds under a program's name: shim.py NAME ARGUMENTS.

anamo is first given each command as it is typed, to check its flags and settings, and then runs it in small.
"""
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import stand_ins
from manual import ROOT, anamo, flags

# Few dies and frames, and one design where a sweep has several, since each design takes ngspice seconds.
SMALL = ["dies=2", f"video.frames={stand_ins.FRAMES}", f"video.scale={stand_ins.SIZE}", "video.start=0",
         "array.noise=false", "array.readout=ideal", "conditions.temperatures=27C"]
ONE_SIZE = ["cells.mirror.size=2.88um"]
# A few tiny frames say nothing about a limit.
SMALL_SEARCH = ["optimize.dies=4", "spec.bd_rate_percent=1000"]
SMALL_FLAGS = {"verify": {"--pairs": "1", "--candidates": "2", "--tolerance": "1"}, "submit": {"--shards": "2"}}
PDK = re.compile(r"gf180|sky130")
LAST_KEY = "zzzzzzzz"

# These install, compile, need a cluster, or are not among the test packages. Only their options are checked, as are
# those of `anamo bench`. The files of scripts/ build, so they too are not run, but for the study of scripts/run.
NOT_RUN = ["apt", "apt-get", "dpkg", "cmake", "cpack", "ctest", "git", "man", "sbatch", "x264"]
HELP_FLAGS = {"x264": ["--fullhelp"]}


def fail(message):
    sys.exit(f"docs test: {message}")


def real(name):
    return shutil.which(name, path=os.environ["DOCS_REAL_PATH"])


def value_of(flag, words):
    return words[words.index(flag) + 1] if flag in words else None


def check_options(name, words):
    if "--preset" in words and f'"{value_of("--preset", words)}"' not in (ROOT / "CMakePresets.json").read_text():
        fail(f"there is no preset {value_of('--preset', words)}")
    if not real(name):
        return
    ask = [words[0], "-h"] if name == "git" else HELP_FLAGS.get(name, ["--help"])
    known = subprocess.run([real(name), *ask], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout
    if name == "cmake":
        known += subprocess.run([real(name), "--build"], capture_output=True, text=True).stderr
        known += subprocess.run([real(name), "--install"], capture_output=True, text=True).stderr
    for option in (word.split("=")[0] for word in words if word.startswith("--")):
        if not re.search(re.escape(option).replace("no\\-", r"(no-|\[no-\])?") + r"(?![\w-])", known):
            fail(f"{name} has no option {option}")


def check_as_typed(words):
    """Keys are refused in their order, so all others have passed if only a last, unknown one is refused."""
    result = anamo(*words, "--set", f"{LAST_KEY}=1")
    if result.returncode != 2 or f'unknown key "{LAST_KEY}"' not in result.stderr:
        fail(result.stderr)


def study_text(words):
    files = [Path(word) for word in words if word.endswith(".toml")]
    return "".join(re.sub("#.*", "", file.read_text()) for file in files if file.is_file())


def shrinking(command, text):
    if command == "optimize":
        free = len(re.findall(r'^"[\w.]+" *= *\[', text, re.MULTILINE))
        return SMALL + SMALL_SEARCH + [f"optimize.evaluations={2 * free + 2}"]
    return SMALL + ONE_SIZE + (["sensitivity.dies=2", "sensitivity.transistors=1"] if "sensitivity.dies" in text else [])


def run_small(words, overrides):
    """An override that the command has no use for is left out."""
    while True:
        result = anamo(*words, *flags(overrides))
        refused = [each for each in overrides if result.returncode == 2 and f"--set {each}:" in result.stderr]
        if not refused:
            return result
        overrides = [each for each in overrides if each not in refused]


def finish(result):
    print(result.stdout, end="")
    if result.returncode != 0:
        fail(f"exit status {result.returncode}\n{result.stderr}")


def run_anamo(words):
    command = words[0] if words else ""
    stand_ins.provide(words, curves=command == "bd-rate")
    if "--help" in words or "--set KEY" not in anamo(command, "--help").stdout:
        if command == "report" and words[1:2] == ["quick-start-results"] and not Path(words[1]).exists():
            run_anamo(["run", "quick-start.toml"])
        return finish(anamo(*words))
    if command == "run" and len(words) > 1 and Path(words[1]).is_dir():
        return finish(anamo(*words, "--set", "dies=2"))

    text = " ".join(words) + "\n" + study_text(words)
    if PDK.search(text) and "PDK_ROOT" not in os.environ:
        words = [PDK.sub("generic025", re.sub("gf180mcu", "gf180", word)) for word in words]
        words += flags(["process.name=generic025"])
    check_as_typed(words)
    if command == "bench":  # It measures time, for a minute.
        return None
    for flag, value in SMALL_FLAGS.get(command, {}).items():
        at = words.index(flag) if flag in words else len(words)
        words = [*words[:at], flag, value, *words[at + 2:]]
    if "--transient" in words:  # A block that reaches further takes minutes.
        words += ["--set", "search.range=1"]
    if command == "submit" and "--prepare" not in words:
        return submit(words, shrinking(command, text))
    return finish(run_small(words, shrinking(command, text)))


def submit(words, overrides):
    """Does here what the Slurm jobs would."""
    check_options("sbatch", [word.removeprefix("--sbatch=") for word in words if word.startswith("--sbatch=")])
    result = run_small([*words, "--prepare", "--json"], overrides)
    finish(result)
    folder = json.loads(result.stdout)["folder"]
    for shard in ("1/2", "2/2"):
        finish(anamo("run", folder, "--shard", shard))
    finish(anamo("merge", folder))


def bsub(words):
    """LSF's command, as far as to run the job here, once for each index of an array."""
    first, last = (re.findall(r"\[(\d+)-(\d+)\]", value_of("-J", words) or "") or [(1, 1)])[0]
    for index in range(int(first), int(last) + 1):
        subprocess.run(["bash", "-euc", words[-1]], env={**os.environ, "LSB_JOBINDEX": str(index)}, check=True)


def cmake(words):
    """An example's programs are left as empty scripts, so that a page can name them."""
    check_options("cmake", words)
    source = value_of("-S", words) or ""
    if "examples/" not in source:
        return
    listing = (ROOT / source[source.index("examples/"):] / "CMakeLists.txt").read_text()
    for name in re.findall(r"add_executable\((\w+)", listing):
        program = Path(value_of("-B", words)) / name
        program.parent.mkdir(exist_ok=True)
        program.write_text("#!/bin/sh\n")
        program.chmod(0o755)


def main(name, words):
    if name == "sudo":
        os.execvp(words[0], words)
    elif name == "anamo":
        run_anamo(words)
    elif name == "run":  # scripts/run, less its installing and building
        run_anamo(words or ["run", "experiments/quick-start.toml", "--out", "results/quick-start"])
    elif name == "test":  # scripts/test, which this is a part of
        check_options("ctest", words)
    elif name == "findings.py":  # It needs the clips, so findings_test.py runs it instead.
        pass
    elif name == "cmake":
        cmake(words)
    elif name == "bsub":
        bsub(words)
    elif name == "ffmpeg":
        stand_ins.provide([word for before, word in zip(["", *words], words) if before == "-i"])
        subprocess.run([real(name), *words], check=True, stdin=subprocess.DEVNULL)
    else:
        check_options(name, words)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
