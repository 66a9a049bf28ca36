"""The conventions of `box` against their definitions, and the presets against their tools."""

import csv
import itertools
import json
import math

import numpy as np
import pytest
import tifffile
from PIL import Image
from samples import gasket
from scipy import ndimage


@pytest.fixture
def run(fuzzyfd, tmp_path):
    def records(values, *words, mask=None, method="box"):
        values = np.uint8(255) * values if values.dtype == bool else values
        tifffile.imwrite(tmp_path / "in.tif", values, photometric="minisblack")
        if mask is not None:
            tifffile.imwrite(tmp_path / "mask.tif", np.uint8(255) * mask, photometric="minisblack")
            words = (*words, "--mask", "mask.tif")
        volume = ["--volume"] * (values.ndim == 3)
        return fuzzyfd.records("measure", "in.tif", "-m", method, *volume, *words)

    return records


def blobs(shape, seed, level=0.0):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), 2)
    return noise > level * noise.std()


def box_sums(values, size, shift=0):
    """With the grid moved back by `shift`, and zeros beyond the image."""
    shifts = np.broadcast_to(shift, values.ndim)
    pads = [(back, -(side + back) % size) for back, side in zip(shifts, values.shape, strict=True)]
    padded = np.pad(values.astype(int), pads)
    split = [each for side in padded.shape for each in (side // size, size)]
    return padded.reshape(split).sum(tuple(range(1, len(split), 2)))


def slope(sizes, counts):
    return -np.polyfit(np.log(sizes), np.log(counts), 1)[0]


SHAPES = [(67, 130), (64, 64), (19, 23, 70)]
SIZES = [2, 3, 5, 8]
GIVEN = ("--sizes", "2,3,5,8", "--origin", "corner")


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("masked", [False, True])
def test_boxes_that_hold_both_phases(run, shape, masked):
    region = blobs(shape, 2, -1) if masked else np.ones(shape, bool)
    solid, mask = blobs(shape, 1) & region, region if masked else None

    def mixed(size, room, shift=0):
        sums = box_sums(solid, size, shift)
        return np.count_nonzero((sums > 0) & (sums < room))

    (found,) = run(solid, *GIVEN, "--both-phases", mask=mask)
    assert found["counts"] == [mixed(s, s ** len(shape)) for s in SIZES]
    (found,) = run(solid, *GIVEN, "--both-phases", "--edge", "ignore", mask=mask)
    assert found["counts"] == [mixed(s, box_sums(region, s)) for s in SIZES]
    (found,) = run(solid, "--sizes", "2,3", "--both-phases", "--offsets", "all", mask=mask)
    for size, count in zip((2, 3), found["counts"], strict=True):
        shifts = itertools.product(range(size), repeat=len(shape))
        assert count == pytest.approx(np.mean([mixed(size, size ** len(shape), s) for s in shifts]))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("edge", ["background", "ignore"])
def test_outlines_and_openings_are_scipys(run, tmp_path, shape, edge):
    region = blobs(shape, 2, -1.2)
    solid, ignored = blobs(shape, 1, -0.3) & region, edge == "ignore"
    cube = np.ones((3,) * len(shape), bool)

    def eroded(pixels, element):
        return ndimage.binary_erosion(pixels | (ignored & ~region), element, border_value=ignored)

    def counted(*words):
        run(solid, *GIVEN, "--edge", edge, "--save-foreground", "out", *words, mask=region)
        (path,) = (tmp_path / "out").iterdir()
        return (tifffile.imread(path) if len(shape) == 3 else np.array(Image.open(path))) > 0

    faces = ndimage.generate_binary_structure(len(shape), 1)
    for word, element in (("faces", faces), ("all", cube)):
        expected = solid & ~eroded(solid, element)
        np.testing.assert_array_equal(counted("--outline", "--neighbours", word), expected)
    expected = solid & ndimage.binary_dilation(solid & eroded(solid, cube), cube)
    np.testing.assert_array_equal(counted("--opening", "1"), expected)


@pytest.mark.parametrize("shape", SHAPES)
def test_flattening_subtracts_a_blur_of_the_region_alone(run, shape):
    values = np.random.default_rng(3).random(shape) + np.linspace(0, 9, shape[-1])
    expected = values > ndimage.gaussian_filter(values, 4, mode="nearest")
    words = (*GIVEN, "--flatten", "4", "--threshold", "0")
    (found,) = run(values, *words)
    assert found["object_pixels"] == expected.sum()
    mask = np.pad(np.ones(shape, bool), 3)
    (masked,) = run(np.pad(values, 3, constant_values=99), *words, mask=mask)
    assert masked["object_pixels"] == expected.sum()


@pytest.mark.parametrize("shape", SHAPES)
def test_corner_grids_over_a_square_frame(run, shape):
    solid, side = blobs(shape, 4, 1), max(shape)
    square = np.pad(solid, [((side - own + 1) // 2, (side - own) // 2) for own in shape])
    flips = [axes for n in range(4) for axes in itertools.combinations(range(len(shape)), n)]
    for words, frame in (((), solid), (("--frame", "square"), square)):
        (found,) = run(solid, "--sizes", "2,3,5,8", "--origin", "corners", *words)
        assert found["counts"] == [
            min(np.count_nonzero(box_sums(np.flip(frame, axes), s)) for axes in flips)
            for s in SIZES
        ]


def test_the_fit_window_finds_the_straight_part(run):
    # Below 4 pixels it is solid, and above 256 one box.
    shape = np.kron(gasket(6) > 0, np.ones((4, 4), bool))
    sizes = ",".join(str(2**k) for k in range(12))
    (found,) = run(shape, "--sizes", sizes, "--fit-window", "5")
    assert (found["fit_min"], found["fit_max"]) == (4, 256)
    assert (found["dimension"], found["warnings"]) == (pytest.approx(math.log2(3)), [])
    assert run(shape, "--sizes", "2,4,8", "--fit-window", "5")[0]["status"] == "undefined"


def test_bonejs_own_example(run):
    words = ("--outline", "--neighbours", "all", "--edge", "ignore", "--origin", "corner")
    (found,) = run(np.pad(np.ones((2, 2, 2), bool), 1), *words, "--sizes", "1,2,4")
    assert (found["dimension"], found["r2"]) == pytest.approx((1.5, 0.75))


def test_slopes_and_lacunarity_on_several_grids(run):
    cell = blobs((90, 110), 5, 0.8)
    (found,) = run(np.pad(cell, 7), "--preset", "microglia")
    crop = cell[ndimage.find_objects(cell.astype(int))[0]]
    sizes = [2, 4, 8, 16, 32]
    grids = [
        [box_sums(crop, size, (i * size // 4, j * size // 4)) for size in sizes]
        for i in range(4)
        for j in range(4)
    ]
    slopes = [slope(sizes, [np.count_nonzero(sums) for sums in grid]) for grid in grids]
    assert sorted(found["grid_dimensions"]) == pytest.approx(sorted(slopes))
    assert found["dimension"] == pytest.approx(np.mean(slopes))
    assert found["dimension_sd"] == pytest.approx(np.std(slopes, ddof=1))
    masses = [sums[sums > 0] for grid in grids for sums in grid]
    assert found["mean_lacunarity"] == pytest.approx(
        np.mean([m.var() / m.mean() ** 2 for m in masses])
    )


def test_a_record_shows_what_its_preset_stands_for(fuzzyfd, run, tmp_path):
    picture = blobs((150, 170), 6, 0.5)
    (box,) = fuzzyfd.records("methods", "box", "--of", "measure")
    presets = next(spec for spec in box["parameters"] if spec["name"] == "preset")["keywords"]
    listing = fuzzyfd("methods").stdout
    assert len(presets) == 9
    for preset in presets:
        assert f"box --preset {preset} " in listing
        assert "Stands for: --" in fuzzyfd("methods", preset).stdout
        (found,) = run(picture, "--preset", preset)
        assert found["parameters"].pop("preset") == preset
        (tmp_path / "spelled.json").write_text(json.dumps(found["parameters"]))
        (again,) = run(picture, "--config", "spelled.json")
        assert (again["dimension"], again["counts"]) == (found["dimension"], found["counts"])
        assert found["dimension"] is not None
        assert ("off-protocol" in found["warning_codes"]) == (preset in ("calcfd", "fractalbrain"))
    for words in (("--offsets", "2"), ("--edge", "background"), ("--sizes", "4:64")):
        told = fuzzyfd("measure", "in.tif", "-m", "box", "--preset", "bonej", *words, status=2)
        assert "preset 'bonej' fixes" in told.stderr


def test_the_tools_own_numbers(fuzzyfd, corpus):
    cases = corpus.parent / "cases"
    if not cases.is_dir():
        pytest.skip("the corpus has no cases beside it")
    with (cases / "cases.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["kind"] == "protocols"]
    assert rows
    for row in rows:
        command, file, *words = row["command"].split()
        found = fuzzyfd.record(command, cases / row["folder"] / file, *words)
        expected = {key: float(n) for key, n in map(str.split, row["right answer"].split(";"))}
        within = expected.pop("within")
        assert {key: found[key] for key in expected} == pytest.approx(expected, abs=within), row


@pytest.mark.parametrize("shape", [(120, 150), (30, 40, 50)])
def test_objects_are_scipys_components(run, shape):
    solid = blobs(shape, 7, 1.2)
    labels, _ = ndimage.label(solid, np.ones((3,) * len(shape)))
    cells = [(box, labels[box] == n) for n, box in enumerate(ndimage.find_objects(labels), 1)]
    cells = [(box, cell) for box, cell in cells if cell.sum() >= 20]
    words = ("--objects", "--min-pixels", "20", "--sizes", "1,2,3")
    gray = np.where(solid, 20, 200).astype(np.uint8)
    for found in (
        run(solid, *words),
        run(gray, *words, "--threshold", "90", "--foreground", "dark"),
        run(np.full(shape, 7, np.uint8), *words, mask=solid),
    ):
        assert [record["label"] for record in found] == list(range(1, len(cells) + 1))
        for record, (box, cell) in zip(found, cells, strict=True):
            assert record["counts"] == [np.count_nonzero(box_sums(cell, s)) for s in (1, 2, 3)]
            assert (record["object_y"], record["object_x"]) == (box[-2].start, box[-1].start)
            cut = any(s.start == 0 or s.stop == n for s, n in zip(box, shape, strict=True))
            assert ("cut-object" in record["warning_codes"]) == cut
    (nothing,) = run(solid, "--objects", "--min-pixels", "999999")
    assert (nothing["status"], nothing["warning_codes"]) == ("undefined", ["empty-mask"])


def test_an_objects_bounding_box_is_not_the_images_edge(run):
    square = np.pad(np.ones((40, 40), bool), 20)
    words = ("--outline", "--edge", "ignore", "--sizes", "1,2,4")
    (found,) = run(square, "--objects", *words)
    assert found["counts"] == [4 * (40 // size - 1) for size in (1, 2, 4)]
    assert (found["object_x"], found["object_y"]) == (20, 20)


def test_objects_are_split_after_flattening(run):
    spots = np.zeros((120, 240), bool)
    spots[40:60, 40:60] = spots[40:60, 180:200] = True
    lit = np.float32(20 * spots + np.arange(240) / 4)
    found = run(lit, "--objects", "--flatten", "15", "--threshold", "8", "--sizes", "1,2")
    assert [record["object_pixels"] for record in found] == [400, 400]


def test_white_objects_have_no_texture(run):
    gray = np.pad(np.random.default_rng(1).integers(100, 256, (64, 64), np.uint8), 8)
    (found,) = run(gray, "--objects", method="variogram")
    assert found["status"] == "undefined" and "--mask" in found["message"]
    (found,) = run(gray, "--objects", method="variogram", mask=gray > 0)
    assert found["dimension"] == pytest.approx(3, abs=0.05)


@pytest.mark.parametrize("option", ["--both-phases", "--frame=square", "--origin=corners"])
def test_a_plain_slope_over_default_sizes_is_warned_of(run, option):
    disc = np.hypot(*np.indices((256, 256)) - 128) < 100
    assert "plain-slope" in run(disc, option)[0]["warning_codes"]
    assert "plain-slope" not in run(disc, option, "--sizes", "8,16,32")[0]["warning_codes"]


def test_sizes_for_a_method_that_is_not_run_are_refused(fuzzyfd, textures):
    for sizes in ("variogram=1:8", "box=2:8;box=4:16", "box=2:16;8"):
        done = fuzzyfd("measure", textures / "brick.png", "-m", "box", "--sizes", sizes, status=2)
        assert "--sizes" in done.stderr


def test_pairs_in_a_blob_have_no_range_on_any_pixels(run):
    blob = np.pad(np.ones((2, 3), bool), 20)
    (found,) = run(blob, "--spacing", "2,1", "--isotropic", method="correlation")
    assert found["status"] == "undefined"


def test_objects_repeat_from_their_records(fuzzyfd, run, tmp_path):
    gray = np.uint16(ndimage.gaussian_filter(3000.0 * blobs((90, 90), 8, 1), 1))
    first = run(gray, "--objects", "--threshold", "2000", "--preset", "microglia", "--shape")
    assert {record["parameters"]["threshold"] for record in first} == {2000}
    (tmp_path / "first.json").write_text(json.dumps(first))
    assert fuzzyfd.records("measure", "in.tif", "--config", "first.json") == first
    assert "reversed-polarity" in run(~blobs((90, 90), 8, 1), "--objects")[0]["warning_codes"]


def test_mass_radius_of_known_shapes(run):
    y, x = np.indices((512, 512)) - 256
    lines = [abs(y - np.rint(x * tangent)) == 0 for tangent in (0, 0.37, 1)]
    ball = sum(np.square(np.indices((128,) * 3) - 64)) < 63**2
    shapes = [(line, 1) for line in lines] + [(np.hypot(x, y) < 250, 2), (ball, 3)]
    for shape, truth in [*shapes, (gasket(9) > 0, math.log2(3)), (gasket(8) > 0, math.log2(3))]:
        (found,) = run(shape, method="mass-radius")
        assert found["dimension"] == pytest.approx(truth, abs=0.05)


@pytest.mark.parametrize("shape", SHAPES)
def test_mass_round_one_centre(run, shape):
    solid, centre = blobs(shape, 9), [side // 3 for side in shape]
    distances = np.linalg.norm(np.argwhere(solid) - centre, axis=1)
    words = ("--centre", ",".join(map(str, centre[::-1])), "--sizes", "3,5,7.5,40,90")
    (found,) = run(solid, *words, method="mass-radius")
    assert found["counts"] == [np.sum(distances <= radius) for radius in found["scales"]]
