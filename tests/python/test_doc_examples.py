"""The Python examples of the docs run as they are written."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import zarr

DOCS = Path(__file__).resolve().parents[2] / "docs"
# What stands in for the reader's cluster.
LOCAL = {'"tcp://scheduler:8786"': "processes=False, dashboard_address=None", "/data/": ""}


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [*filter(examples, sorted(DOCS.glob("*.md")))], ids=lambda p: p.name
)
def test_examples_run(page, readers_folder, build_folder):
    scan = np.random.default_rng(1).integers(0, 600, (32, 32, 32), np.int16)
    zarr.save_array(readers_folder / "scan.zarr", scan)
    signature = [build_folder / "bin/fuzzyfd", "signature", "textures", "-o", "features.csv"]
    subprocess.run(signature, cwd=readers_folder, check=True, capture_output=True)
    script = "\n".join(examples(page))
    for theirs, ours in LOCAL.items():
        script = script.replace(theirs, ours)
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=readers_folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
