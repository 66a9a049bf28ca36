"""The docs stay true: commands print what the page shows, and links lead somewhere."""

import os
import re
import subprocess

import pytest
from pages import PAGES, ROOT, blocks, pages_of, steps_of


@pytest.mark.parametrize("page", pages_of("docs"), ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page, build_folder, readers_folder):
    for language, text in blocks(page):
        if language == "python" and re.match(r"# \w+\.py\n", text):
            (readers_folder / text.splitlines()[0].removeprefix("# ")).write_text(text)
    environment = {"PATH": f"{build_folder / 'bin'}:/usr/bin:/bin", "SLURM_ARRAY_TASK_ID": "1"}
    for command, shown in steps_of(page, "docs"):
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


# What the examples suppose that a reader has.
READERS_CODE = """
#include <fuzzyfd/io/reader.hpp>
#include <fuzzyfd/subjects.hpp>
extern cv::Mat pixels, mask;
void use(auto&&...) {}
"""


def test_the_cpp_and_c_examples_compile():
    def compiles(compiler, language, start):
        texts = [text for page in PAGES for kind, text in blocks(page) if kind == language]
        assert texts
        source = start + "".join(re.findall(r"(?m)^#include.*\n", "".join(texts)))
        for number, text in enumerate(texts):
            body = re.sub(r"(?m)^#include.*\n", "", text)
            source += f"void example{number}(void) {{\n{body}}}\n"
        folders = ["lib/include", "plugins/c/include", "/usr/include/opencv4"]
        command = [*compiler.split(), "-fsyntax-only", *(f"-I{each}" for each in folders), "-"]
        done = subprocess.run(command, input=source, cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    compiles("c++ -std=c++20 -x c++", "cpp", READERS_CODE)
    start = "#include <fuzzyfd/plugin.h>\n#include <stdio.h>\nextern void* pixels;\n"
    compiles("cc -std=c99 -Werror -x c", "c", start)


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
