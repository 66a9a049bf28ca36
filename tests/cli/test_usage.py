import csv
import io
import json
import os
import pty
import subprocess

import numpy as np
import pytest
from samples import gasket, outcomes, save


def test_default_methods_on_brick(fuzzyfd, textures):
    records = fuzzyfd.records("measure", textures / "brick.png")
    assert [record["method"] for record in records] == ["fuzzy", "fuzzy-spectrum", "box"]
    assert records[0]["dimension"] == pytest.approx(1.608013, abs=1e-6)
    assert (records[0]["level"], records[0]["level_counts"][98]) == (98, 22727)
    assert records[2]["ci_low"] < records[2]["dimension"] < records[2]["ci_high"]


def test_formats_agree(fuzzyfd, textures, tmp_path):
    expected = [record["dimension"] for record in fuzzyfd.records("measure", textures)]
    for name in ("out.csv", "out.jsonl", "out.txt"):
        assert fuzzyfd("measure", textures, "-o", name).stdout == ""
    rows = csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text()))
    assert [float(row["dimension"]) for row in rows] == expected
    lines = (tmp_path / "out.jsonl").read_text().splitlines()
    assert [json.loads(line)["dimension"] for line in lines] == expected
    assert all(f"{value:.6f}" in (tmp_path / "out.txt").read_text() for value in expected)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("mesure a.png", "did you mean 'measure'"),
        ("measure a.png --treshold 3", "did you mean '--threshold'"),
        ("measure a.png --method fuzy", "did you mean 'fuzzy'"),
        ("measure a.png --format jsno", "did you mean 'json'"),
        ("measure a.png --method fuzzy --threshold 3", "--threshold is not used by fuzzy"),
        ("measure a.png --method fuzzy --save-foreground out", "needs a method"),
        ("measure a.png --method box --preset imagej --sizes 2,4", "fixes the sizes"),
        ("measure a.png --threshold 1 --threshold 2", "given twice"),
        ("measure a.png --roi 1,2,3", "X,Y,W,H"),
        ("measure a.png --slices --volume", "together"),
        ("measure a.png --shard 4/3", "I/N"),
        ("measure a.png --resume", "needs --output"),
        ("measure a.png -o out.xlsx", "give --format"),
        ("measure --report a.png b.png", "ends in .html"),
        ("measure", "no input"),
    ],
)
def test_wrong_usage(fuzzyfd, words, message):
    done = fuzzyfd(*words.split(), status=2)
    assert message in done.stderr
    assert done.stdout == ""


def test_negative_values_are_not_options(fuzzyfd, textures):
    words = ("measure", textures / "brick.png", "--threshold", "-500", "--range", "-1000:400")
    fuzzy, _, box = fuzzyfd.records(*words)
    assert fuzzy["parameters"]["range"] == [-1000, 400]
    assert box["parameters"]["threshold"] == -500


def test_help_and_listing(fuzzyfd):
    assert fuzzyfd("--version").stdout.startswith("fuzzyfd 0.")
    assert "Examples:" in fuzzyfd("--help").stdout
    assert "--preset" in fuzzyfd("measure", "--help").stdout
    assert "--offsets" in fuzzyfd("methods", "box").stdout
    names = {record["name"] for record in fuzzyfd.records("methods")}
    assert names >= {"fuzzy", "fuzzy-spectrum", "box", "tessellation", "lattice"}


def test_undefined_is_not_a_failure(fuzzyfd, tmp_path):
    save(tmp_path / "black.png", gasket() * 0)
    record = fuzzyfd.record("measure", "black.png", "--method", "box")
    assert (record["status"], record["dimension"]) == ("undefined", None)
    assert "no foreground" in record["message"]


def test_warnings_in_a_file_are_told_too(fuzzyfd, tmp_path):
    save(tmp_path / "reversed.png", np.pad(255 - gasket(), 9, constant_values=255))
    told = fuzzyfd("measure", "reversed.png", "--method", "box", "-o", "out.csv").stderr
    assert "1 result has a warning" in told
    assert "polarity" in told


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff# a study\r\nmethod = box\r\nsizes = 2,4,8\r\noutline\r\nthreshold = 99\r\n",
        'Method = "BOX"  # the usual\nSIZES = [2, 4, 8]\t# pixels\n'
        "Outline = True\nskeleton = No\nquiet # hush",
        '{"method": "box", "sizes": [2, 4, 8], "outline": true, "skeleton": false}',
    ],
)
def test_config_yields_to_the_command_line(fuzzyfd, textures, tmp_path, text):
    (tmp_path / "study.conf").write_text(text)
    words = ("measure", textures / "grass.png", "--threshold", "120")
    assert fuzzyfd.records(*words, "--config", "study.conf") == fuzzyfd.records(
        *words, "--method", "box", "--sizes", "2,4,8", "--outline"
    )


@pytest.mark.parametrize("results", ["first.json", "first.jsonl"])
def test_config_repeats_a_run_from_its_results(fuzzyfd, textures, results):
    options = ("--roi", "5,5,90,90", "--foreground", "dark", "--range", "10:200")
    fuzzyfd("measure", textures, *options, "-o", results)
    repeated = fuzzyfd.records("measure", textures, "--config", results)
    assert outcomes(repeated) == outcomes(fuzzyfd.records("measure", textures, *options))


@pytest.mark.parametrize("text", ['{"fit-range": [2, 9]}', "fit_range = 2, 9", "fit-range = '2:9'"])
def test_config_takes_a_range_as_a_list(fuzzyfd, tmp_path, text):
    (tmp_path / "study.conf").write_text(text)
    words = ("measure", save(tmp_path / "a.png", gasket(6)), "-m", "correlation")
    assert fuzzyfd.record(*words, "--config", "study.conf")["parameters"]["fit-range"] == [2, 9]


def test_config_carries_a_given_threshold_and_not_a_masks_own(fuzzyfd, textures, tmp_path):
    masks = (
        "measure",
        save(tmp_path / "mask.png", gasket()),
        "-m",
        "box,lacunarity",
        "--sizes",
        "2,4,8",
    )
    gray = ("measure", textures / "grass.png")
    fuzzyfd(*masks, "-o", "masks.json")
    assert fuzzyfd.records(*masks[:2], "--config", "masks.json") == fuzzyfd.records(*masks)
    assert (
        fuzzyfd.records(*gray, "--config", "masks.json")[0] == fuzzyfd.records(*gray, *masks[2:])[0]
    )
    assert fuzzyfd.records(*gray, "--config", "masks.json")[1]["parameters"]["mass"] == "gray"
    fuzzyfd(*masks, "--threshold", "0", "-o", "given.json")
    assert fuzzyfd.records(*gray, "--config", "given.json")[0]["parameters"]["threshold"] == 0


def test_no_threads_means_one_for_each_core_in_every_command(fuzzyfd):
    for words in ("generate gasket --size 8 -o a.png", "system gasket -m exact", "measure a.png"):
        assert fuzzyfd.records(*words.split(), "--threads", "0") == fuzzyfd.records(*words.split())
        fuzzyfd(*words.split(), "--threads=-1", status=2)


def test_progress_shows_only_on_a_terminal(fuzzyfd, textures):
    assert "%" not in fuzzyfd("measure", textures).stderr
    screen, terminal = pty.openpty()
    command = fuzzyfd.command("measure", textures)
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    assert b"/5" in os.read(screen, 4096)


def test_a_list_of_points(fuzzyfd, tmp_path):
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 3000)
    rows = [f"{np.cos(angle):.6f};{np.sin(angle):.6f}".replace(".", ",") for angle in angles]
    (tmp_path / "circle.csv").write_text("\n".join(["x;y", *rows]), encoding="utf-8-sig")
    record = fuzzyfd.record("measure", "circle.csv", "--method", "correlation")
    assert record["dimension"] == pytest.approx(1, abs=0.03)
    (tmp_path / "bad.csv").write_text("1,2\n3,4\n5,oops\n")
    assert "line 3" in fuzzyfd("measure", "bad.csv", "--method", "correlation", status=1).stderr
