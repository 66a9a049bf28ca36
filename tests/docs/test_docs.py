"""The docs stay true: commands print what the page shows, and links lead somewhere."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("d*/**/*.md")]

# Commands that install, need a host or take minutes, and the suite that runs their like.
ELSEWHERE = {
    "./dev test": "this one",
    "build/bin/core_tests": "tests/core",
    "./dev install-plugin": "tests/hosts",
    "gegl ": "tests/hosts",
    "java ": "tests/hosts",
    "cmake ": "tests/package",
    "export PKG_CONFIG_PATH": "tests/package",
    "cc ": "tests/package",
    "pip ": "tests/python",
    "napari ": "tests/python",
    "./dev bench": "none: it is timed",
    "./dev accuracy": "none: it is a study",
    "python3 tests/bench/": "none: it is a study",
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


def commands_of(page):
    steps = [step for block in blocks(page) for step in commands_with_output(*block)]
    return [step for step in steps if not step[0].startswith(tuple(ELSEWHERE))]


@pytest.mark.parametrize("page", [*filter(commands_of, sorted(PAGES))], ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page, build_folder, readers_folder):
    for language, text in blocks(page):
        if language == "python" and re.match(r"# \w+\.py\n", text):
            (readers_folder / text.splitlines()[0].removeprefix("# ")).write_text(text)
    environment = {"PATH": f"{build_folder / 'bin'}:/usr/bin:/bin", "SLURM_ARRAY_TASK_ID": "1"}
    for command, shown in commands_of(page):
        done = subprocess.run(
            ["bash", "-c", command],
            cwd=readers_folder,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, (command, done.stderr)
        pattern = re.sub(r"(?m)^\\\.\\\.\\\.(\\\n)?", "(?s:.*)", re.escape(shown))
        assert re.fullmatch(pattern, done.stdout + done.stderr), done.stdout + done.stderr


def test_the_reference_is_current(fuzzyfd):
    generated = fuzzyfd("manual", "markdown").stdout
    assert (ROOT / "docs/reference.md").read_text() == generated, "run ./dev docs"


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    linked = {}
    for page in PAGES:
        prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text())
        for target, anchor in re.findall(r"\]\((?!http|#)([^)# ]+)#?([^) ]*)\)", prose):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text())
                names = [
                    re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
                ]
                assert anchor in names, f"{page.name}: {target}#{anchor}"
            linked.setdefault(page.name, set()).add((page.parent / target).resolve())
    assert set(ROOT.glob("docs/**/*.md")) <= linked["README.md"]


def test_the_citation_has_this_version(fuzzyfd):
    version = fuzzyfd("--version").stdout.split()[1]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
