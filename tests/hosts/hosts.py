"""Runs the real hosts, each with the plugin installed as a user would install it."""

import csv
import math
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
IMAGEJ_JAR = "/usr/share/java/ij.jar"

# Writes the Results table at full precision, which ImageJ's own CSV does not.
SAVE_RESULTS = """
headings = split(Table.headings, "\\t");
text = "";
for (c = 0; c < headings.length; c++) text += headings[c] + "\\t";
for (r = 0; r < nResults; r++) {
  text += "\\n";
  for (c = 0; c < headings.length; c++) {
    if (headings[c] == " ") cell = "";
    else if (headings[c] == "Label") cell = getResultLabel(r);
    else if (isNaN(getResult(headings[c], r))) cell = getResultString(headings[c], r);
    else if (indexOf(getResultString(headings[c], r), " ") > 0)
      cell = getResultString(headings[c], r);
    else cell = d2s(getResult(headings[c], r) * 1e9, 6) + "e-9";
    text += cell + "\\t";
  }
}
File.saveString(text, here + "results.tsv");
"""


def run(command, folder, status=0, **variables):
    """Runs a program with `folder` as its home, and returns all that it printed."""
    assert shutil.which(command[0]), f"{command[0]} is not installed"
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "GEGL_"))}
    environment.pop("DISPLAY", None)
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env={**environment, "HOME": str(folder), **variables},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=300,
        check=False,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def install(host, build_folder, home):
    run([ROOT / "plugins" / "install", host], home, FUZZYFD_BUILD=str(build_folder))


class ImageJ:
    """Runs macros, in which `here` is the scratch folder."""

    def __init__(self, build_folder, folder):
        install("imagej", build_folder, folder)
        self.folder = folder
        self.jar = folder / ".imagej" / "plugins" / "fuzzyfd_.jar"
        self.java = ["java", "-XX:TieredStopAtLevel=1", f"-Duser.home={folder}"]
        self.printed = ""

    def __call__(self, macro, mode="headless", status=0):
        """Returns the rows of the Results table."""
        path, table = self.folder / "macro.ijm", self.folder / "results.tsv"
        leave = 'run("Clear Results"); run("Quit");' * (mode == "window")
        path.write_text(f'here = "{self.folder}/";\n{macro}\n{SAVE_RESULTS}{leave}')
        table.unlink(missing_ok=True)
        if mode == "headless":
            command = [*self.java, "-cp", f"{IMAGEJ_JAR}:{self.jar}", "fuzzyfd.Headless", path]
        else:
            start = ["-cp", IMAGEJ_JAR, "ij.ImageJ", "-ijpath", self.jar.parents[1], "-port0"]
            # Without its Results window, ImageJ's own Measure keeps only its last row.
            start += ["-macro" if mode == "window" else "-batch", path]
            command = ["xvfb-run", "-a", *self.java, *start]
        self.printed = run(command, self.folder, status)
        if status != 0:
            return None
        assert table.exists(), self.printed
        with table.open() as lines:
            return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def measure(file, options="", before=""):
    return f'open(here + "{file}");\n{before}\nrun("fuzzyfd Measure...", "{options}");\n'


def numbers(cell):
    return [float(word) for word in cell.split()]


def assert_same(rows, records, within=1e-9):
    """Rows of the Results table against the program's records."""
    assert len(rows) == len(records) > 0
    for row, record in zip(rows, records, strict=True):
        where = f"{row['Label']}: {row['method']}"
        assert (row["method"], row["status"]) == (record["method"], record["status"]), where
        for key in ("dimension", "ci_low", "ci_high", "r2"):
            expected = math.nan if record[key] is None else record[key]
            assert float(row[key]) == pytest.approx(expected, abs=within, nan_ok=True), where
        for key in ("scales", "counts"):
            assert numbers(row[key]) == pytest.approx(record[key], rel=within / 1000), where
