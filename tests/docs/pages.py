"""The docs' commands, and the suite that runs each as it is written."""

import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("d*/**/*.md")])

# By how a command starts. The suite `docs` has the rest.
SUITES = {
    "./dev test": "the test run itself",
    "./dev install-plugin": "hosts",
    "gegl ": "hosts",
    "java ": "hosts",
    "timeout 1h xvfb-run": "hosts",
    "./dev package": "package",
    "cmake ": "package",
    "export PKG_CONFIG_PATH": "package",
    "cc ": "package",
    "pip ": "python",
    "napari ": "python",
    "./dev bench": "studies",
    "./dev accuracy": "studies",
    "build/bin/core_tests": "studies",
    "build/bin/fuzzyfd_bench": "studies",
    "build/venv/bin/python tests/bench/": "studies",
    "build/bench-venv/bin/python tests/bench/": "studies",
    "python3 datasets/make_samples.py": "studies",
}


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def commands_with_output(language, text):
    """A console block shows output, in which `...` stands for any lines. An sh block shows none."""
    if language == "sh":
        lines = text.replace("\\\n", "").splitlines()
        return [(line, "...") for line in lines if line and not line.startswith("#")]
    if language != "console":
        return []
    steps = (step.partition("\n") for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:])
    return [(command, shown) for command, _, shown in steps]


def suite_of(command):
    return next((suite for start, suite in SUITES.items() if command.startswith(start)), "docs")


def steps_of(page, suite):
    steps = [step for block in blocks(page) for step in commands_with_output(*block)]
    return [step for step in steps if suite_of(step[0]) == suite]


def pages_of(suite):
    return [page for page in PAGES if steps_of(page, suite)]


def script_of(page, suite):
    """Without the arguments that the page marks as [OPTIONAL]."""
    return "\n".join(re.sub(r" \[[A-Z]+\]", "", command) for command, _ in steps_of(page, suite))


def run_script(script, folder, seconds=600, **variables):
    """Stops at the first command that fails. Returns standard output."""
    done = subprocess.run(
        # `set -e` would pass over a failure before `&&`.
        ["timeout", str(seconds), "bash", "-c", script.replace("\n", "\n(($? == 0)) || exit 1\n")],
        cwd=folder,
        env=os.environ | {name: str(value) for name, value in variables.items()},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, f"{script}\n{done.stdout}{done.stderr}"
    return done.stdout
