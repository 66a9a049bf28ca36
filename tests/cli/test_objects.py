"""Every command finds the same objects, and knows that they are white shapes."""

import numpy as np
import pytest
from samples import noise, save


@pytest.fixture
def squares(tmp_path):
    """On a gray ground, a dark square of 20 pixels, a light one of 30 and a white one of 40."""
    picture = np.full((120, 120), 100, np.uint8)
    picture[5:25, 5:25], picture[5:35, 60:90], picture[60:100, 60:100] = 0, 200, 250
    return save(tmp_path / "a.png", picture)


@pytest.mark.parametrize(
    ("cut", "side"), [(("--threshold", 220), 40), (("--threshold", 50, "--foreground", "dark"), 20)]
)
def test_a_map_splits_the_foreground_that_was_asked_for(fuzzyfd, squares, cut, side):
    record = fuzzyfd.record("map", squares, "-m", "box", "--objects", *cut, "-o", "maps")
    assert record["shape"] == [side, side]


def test_a_method_without_a_threshold_still_names_the_polarity(fuzzyfd, tmp_path):
    picture = np.full((90, 90), 255, np.uint8)
    picture[10:50, 20:60] = 0
    words = ("measure", save(tmp_path / "a.png", picture), "-m", "fuzzy-box", "--objects")
    record = fuzzyfd.record(*words, "--foreground", "dark")
    assert (record["object_x"], record["object_y"]) == (20, 10)


@pytest.mark.parametrize(
    "command",
    [
        ("measure", "-m", "dbc"),
        ("measure", "-m", "blanket"),
        ("signature",),
        *(("map", "-o", "maps", "-m", name) for name in ("dbc", "blanket", "variogram")),
    ],
)
def test_the_texture_of_a_white_shape_is_doubted(fuzzyfd, tmp_path, command):
    disc = np.hypot(*(np.indices((90, 90)) - 45)) < 35
    save(tmp_path / "a.png", np.uint8(disc * (150 + noise(disc.shape, high=99))))
    save(tmp_path / "mask.png", np.uint8(255) * disc)
    words = (*command, "a.png", "--objects")
    assert "white-shape" in fuzzyfd.record(*words)["warning_codes"]
    assert "white-shape" not in fuzzyfd.record(*words, "--mask", "mask.png")["warning_codes"]
