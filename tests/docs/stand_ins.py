"""Small generated files for those that a reader brings: clips, pictures, streams, curves and a first study."""
import os
import re
import shutil
import subprocess
from pathlib import Path

from manual import ROOT

SIZE = "64x48"
FRAMES = 6
OUTPUT_FLAGS = {"-o", "--out", "--recon", "--picture", "--keep"}
CODECS = {
    ".y4m": [],
    ".yuv": [],
    ".mkv": ["-c:v", "ffv1"],
    ".mp4": ["-c:v", "mpeg4", "-q:v", "2"],
    ".m4v": ["-c:v", "mpeg4", "-f", "m4v"],
    ".264": ["-c:v", "libx264"],
    ".png": ["-frames:v", "1", "-pix_fmt", "gray"],
    ".pgm": ["-frames:v", "1", "-pix_fmt", "gray"],
}
# The reader has been through the README, and keeps a study of their own under such a name.
OWN_STUDY = re.compile(r"(quick-start|study|my-study)\.toml")


def film(file):
    """Drifting shapes with sensor noise. It is made once for all pages."""
    kept = Path(os.environ["DOCS_STAND_INS"]) / ("scene" + file.suffix)
    if not kept.exists():
        scene = f"testsrc2=size=96x72,crop={SIZE.replace('x', ':')}:2*n:n,noise=alls=6:allf=t"
        ffmpeg = shutil.which("ffmpeg", path=os.environ["DOCS_REAL_PATH"])
        subprocess.run([ffmpeg, "-v", "error", "-f", "lavfi", "-i", scene, "-frames:v", str(FRAMES), "-threads", "1",
                        "-pix_fmt", "yuv420p", *CODECS[file.suffix], kept], check=True, stdin=subprocess.DEVNULL)
    shutil.copy(kept, file)


def provide(words, curves=False):
    """Makes each input that the words name and that is not there. With `curves`, a CSV file is an R-D curve."""
    for before, word in zip(["", *words], words):
        if before in OUTPUT_FLAGS:
            continue
        for name in re.findall(r"[\w./-]+\.\w+", word):
            file = Path(name)
            if file.exists() or file.is_absolute() or ".." in file.parts:
                continue
            if file.suffix in CODECS:
                file.parent.mkdir(parents=True, exist_ok=True)
                film(file)
            elif OWN_STUDY.fullmatch(name):
                shutil.copy(ROOT / "experiments/quick-start.toml", file)
            elif curves and file.suffix == ".csv":
                file.write_text("rate,psnr\n" + "".join(f"{100 * 2**i + len(name)},{28 + 3 * i}\n" for i in range(4)))
