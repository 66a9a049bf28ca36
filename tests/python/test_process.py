"""The start and the end of a process that uses the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import fuzzyfd as fd
import pytest

LEAVE_WHILE_MEASURING = """
import sys, threading, fuzzyfd, numpy
pixels = numpy.random.default_rng(0).integers(0, 256, ({side}, {side}), "u1")
started = threading.Event()

def work():
    while True:
        fuzzyfd.local_map(pixels, "fuzzy-spectrum", progress={progress})
        started.set()

for _ in range(2):
    threading.Thread(target=work, daemon=True).start()
started.wait()
sys.exit(7)
"""


@pytest.mark.parametrize(("side", "progress"), [(60, "None"), (3000, "lambda _: started.set()")])
def test_python_may_end_while_a_daemon_thread_measures(side, progress):
    script = LEAVE_WHILE_MEASURING.format(side=side, progress=progress)
    for _ in range(3):
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
        assert (done.returncode, done.stderr) == (7, b"")


@pytest.mark.parametrize(
    ("part", "needed", "absent", "package"),
    [
        ("_core*.so", b"libtbb.so.12", b"libtbb.so.99", "libtbb99"),
        ("bin/libfuzzyfd_io.so", b"libpng16.so.16", b"libpng16.so.99", "libpng16-99"),
    ],
)
def test_a_missing_library_says_what_to_install(tmp_path, textures, part, needed, absent, package):
    copy = Path(shutil.copytree(Path(fd.__file__).parent, tmp_path / "fuzzyfd"))
    (binary,) = copy.glob(part)
    binary.write_bytes(binary.read_bytes().replace(needed, absent))
    done = subprocess.run(
        [sys.executable, "-c", f"import fuzzyfd; fuzzyfd.measure('{textures}/brick.png')"],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert f"apt install {package}" in done.stderr.splitlines()[-1]
