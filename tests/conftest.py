"""Fixtures for every suite that drives the built program."""

import json
import math
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


class Program:
    """Runs fuzzyfd in a test's scratch folder."""

    def __init__(self, path, folder):
        self.path = path
        self.folder = folder

    def command(self, *words):
        return [str(self.path), *map(str, words)]

    def __call__(self, *words, status=0, **options):
        done = subprocess.run(
            self.command(*words),
            cwd=self.folder,
            capture_output=True,
            encoding="utf-8",
            errors="backslashreplace",
            timeout=300,
            check=False,
            **options,
        )
        assert done.returncode == status, done.stderr
        return done

    def records(self, *words, **options):
        return json.loads(self(*words, "--format", "json", **options).stdout)

    def record(self, *words, **options):
        (only,) = self.records(*words, **options)
        return only


@pytest.fixture(scope="session")
def build_folder():
    return Path(os.environ.get("FUZZYFD_BUILD", ROOT / "build")).resolve()


@pytest.fixture
def fuzzyfd(build_folder, tmp_path):
    return Program(build_folder / "bin" / "fuzzyfd", tmp_path)


@pytest.fixture(scope="session")
def textures():
    return ROOT / "datasets" / "textures"


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("FUZZYFD_CORPUS")
    if not folder:
        pytest.skip("FUZZYFD_CORPUS is not set")
    return Path(folder)


@pytest.fixture
def readers_folder(build_folder, tmp_path):
    """A clone, with the files that the docs suppose a reader has."""
    samples = ROOT / "datasets"
    links = {
        "datasets": samples,
        "dev": ROOT / "dev",
        "build": build_folder,
        "scans": samples / "textures",
        "textures": samples / "textures",
        "study": samples / "vessels",
        "ct.dcm": samples / "head/phantom.dcm",
        "lung.png": samples / "head/brain_mask.png",
    }
    for name, target in links.items():
        (tmp_path / name).symlink_to(target)
    study = sorted((samples / "vessels").glob("*/*.png"))
    rows = [f"{path.parent.name}/{path.name},{path.parent.name}\n" for path in study]
    (tmp_path / "patients.csv").write_text("file,group\n" + "".join(rows))
    circle = [f"{math.cos(turn)},{math.sin(turn)}\n" for turn in range(1000)]
    (tmp_path / "points.csv").write_text("x,y\n" + "".join(circle))
    return tmp_path
