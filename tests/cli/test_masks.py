"""A mask means what its author meant."""

import nibabel
import numpy as np
import pytest
import tifffile
from formats import coded_tiff, dicom, encapsulate, picture
from PIL import Image
from regions import BYTES, FUZZY, LESION, PICTURE, histogram
from samples import gasket, noise, outcomes, save


def save_indexed(path, indices, palette, **options):
    picture = Image.fromarray(indices.astype(np.uint8), "P")
    picture.putpalette(np.ravel(palette).tolist())
    picture.save(path, **options)


def save_coded(path, stream, coding):
    """`coding` is a TIFF's compression, or the end of a DICOM file's transfer syntax."""
    if path.suffix == ".tif":
        shape = (*BYTES.shape, 3) if stream.startswith(b"RIFF") else BYTES.shape
        return path.write_bytes(coded_tiff(shape, [stream], coding, photometric=len(shape) - 1))
    eight_bits = {"BitsAllocated": 8, "BitsStored": 8, "HighBit": 7}
    unplaced = dicom(path, BYTES, without=["ImagePositionPatient", "ImageOrientationPatient"])
    return encapsulate(unplaced, [stream], f"1.2.840.10008.1.2.4.{coding}", **eight_bits)


WHITE, BLACK, RED = (255, 255, 255), (0, 0, 0), (200, 0, 0)
INVERTING = np.repeat(np.arange(255, -1, -1), 3).reshape(256, 3)
MASK_WRITERS = {
    "inverting table.tif": lambda path: save_indexed(path, BYTES, INVERTING),
    "inverting table.png": lambda path: save_indexed(path, BYTES, INVERTING),
    "inverting table.gif": lambda path: save_indexed(path, BYTES, INVERTING, optimize=False),
    "min-is-white.tif": lambda path: tifffile.imwrite(path, BYTES, photometric="miniswhite"),
    "one bit.tif": lambda path: tifffile.imwrite(path, ~LESION, photometric="miniswhite"),
    "index 1.png": lambda path: save_indexed(path, LESION, [WHITE, RED]),
    "index 1.bmp": lambda path: save_indexed(path, LESION, [WHITE, RED]),
    "index 1.gif": lambda path: save_indexed(path, LESION, [WHITE, RED]),
    "black first.png": lambda path: save_indexed(path, LESION, [BLACK, WHITE]),
    "white first.png": lambda path: save_indexed(path, ~LESION, [WHITE, BLACK]),
    "white first.gif": lambda path: save_indexed(path, ~LESION, [WHITE, BLACK]),
    "white first.tif": lambda path: save_indexed(path, ~LESION, [WHITE, BLACK]),
    "dark blue.png": lambda path: save(path, LESION[..., None] * np.uint8([0, 0, 3])),
    "black on clear.png": lambda path: save(path, np.dstack([0 * BYTES, BYTES])),
    "lossy.jpg": lambda path: Image.fromarray(BYTES).save(path, quality=98),
}


@pytest.mark.parametrize("name", MASK_WRITERS)
def test_a_mask_means_its_stored_numbers(fuzzyfd, tmp_path, name):
    MASK_WRITERS[name](tmp_path / name)
    record = fuzzyfd.record("measure", save(tmp_path / "a.png", PICTURE), "--mask", name, *FUZZY)
    assert (record["level_counts"], record["warnings"]) == (histogram(PICTURE[LESION]), [])


@pytest.mark.parametrize(
    ("name", "coding", "kind", "options", "lossy"),
    [
        ("a.dcm", 50, "JPEG", {"quality": 98}, True),
        ("a.dcm", 91, "JPEG2000", {"irreversible": True, "no_jp2": True}, True),
        ("a.dcm", 91, "JPEG2000", {"no_jp2": True}, False),
        ("a.tif", 33005, "JPEG2000", {"irreversible": True}, True),
        ("a.tif", 33005, "JPEG2000", {}, False),
        ("a.tif", 50001, "WEBP", {"quality": 98}, True),
        ("a.tif", 50001, "WEBP", {"lossless": True}, False),
    ],
)
def test_lossy_coding_is_known_inside_any_container(
    fuzzyfd, tmp_path, name, coding, kind, options, lossy
):
    save_coded(tmp_path / name, picture(BYTES, kind, **options), coding)
    words = ("measure", save(tmp_path / "a.png", PICTURE), *FUZZY)
    assert fuzzyfd.record(*words, "--mask", name)["level_counts"] == histogram(PICTURE[LESION])
    labelled = fuzzyfd.record(*words, "--labels", name, status=int(lossy))
    assert ("lossy compression" in labelled["message"]) == lossy


@pytest.mark.parametrize("white", [4095, 65535])
def test_a_deep_lossy_mask_is_cut_at_its_own_half(fuzzyfd, tmp_path, white):
    coding = {"irreversible": True, "quality_mode": "dB", "quality_layers": [90 - white // 2000]}
    Image.fromarray(np.uint16(white) * LESION).save(tmp_path / "mask.jp2", **coding)
    assert len(np.unique(Image.open(tmp_path / "mask.jp2"))) > 2
    words = ("measure", save(tmp_path / "a.png", PICTURE), "--mask", "mask.jp2", *FUZZY)
    assert fuzzyfd.record(*words)["level_counts"] == histogram(PICTURE[LESION])


def test_lossy_values_cannot_be_selected(fuzzyfd, tmp_path):
    save(tmp_path / "a.jpg", gasket())
    assert "lossy compression" in fuzzyfd("measure", "a.jpg", "--select", 255, status=1).stderr


def test_one_lossy_slice_does_not_empty_the_others_of_a_mask(fuzzyfd, tmp_path):
    for z in range(3):
        save(tmp_path / f"in/s{z}.png", PICTURE)
        save(tmp_path / f"masks/s{z}.{'jpg' if z == 0 else 'png'}", BYTES // (255 if z else 1))
    record = fuzzyfd.record("measure", "in", "--stack", "--mask", "masks", *FUZZY)
    assert sum(record["level_counts"]) >= 3 * LESION.sum()
    assert "mixed-stack" in record["warning_codes"]


def test_jpeg_ls_is_lossy_only_if_it_allows_an_error(fuzzyfd, tmp_path, corpus):
    content = bytearray((corpus / "formats/dicom/MR_small_jpeg_ls_lossless.dcm").read_bytes())
    (tmp_path / "exact.dcm").write_bytes(content)
    # T.87, C.2.3: NEAR follows the scan's one component.
    content[content.index(b"\xff\xda\x00\x08\x01") + 7] = 2
    (tmp_path / "near.dcm").write_bytes(content)
    words = ("measure", "exact.dcm", *FUZZY, "--roi", "0,0,4,4", "--labels")
    assert fuzzyfd.records(*words, "exact.dcm")
    assert "lossy compression" in fuzzyfd(*words, "near.dcm", status=1).stderr


@pytest.mark.parametrize("colours", [[(68, 1, 84), (253, 231, 36)], [WHITE, RED], [215, 30]])
def test_of_two_colours_the_one_along_the_border_is_outside(fuzzyfd, tmp_path, colours):
    save(tmp_path / "mask.png", np.uint8(colours)[LESION.astype(int)])
    words = ("measure", save(tmp_path / "a.png", PICTURE), "--mask", "mask.png", *FUZZY)
    record = fuzzyfd.record(*words)
    assert record["level_counts"] == histogram(PICTURE[LESION])
    assert record["warning_codes"] == ["mask-colours"]


@pytest.mark.parametrize("name", ["reduced.png", "reduced.gif", "bool.tif"])
def test_a_mask_that_its_writer_may_have_turned_is_told(fuzzyfd, tmp_path, name):
    stripes = np.indices((60, 70))[1] % 10 < 3
    if name == "bool.tif":
        tifffile.imwrite(tmp_path / name, stripes, photometric="miniswhite")
    else:
        save_indexed(tmp_path / name, ~stripes, [RED, BLACK])
    words = ("measure", save(tmp_path / "a.png", PICTURE), "--mask", name, *FUZZY)
    assert fuzzyfd.record(*words)["warning_codes"] in (["mask-colours"], ["mask-inside-out"])
    assert fuzzyfd.record(*words, "--mask-select", "0")["level_counts"] == histogram(
        PICTURE[stripes]
    )


def test_what_is_selected_keeps_its_number_in_any_container(fuzzyfd, tmp_path):
    save_indexed(tmp_path / "clear.png", 7 * LESION, noise((8, 3)), transparency=0)
    save(tmp_path / "colour.png", np.where(LESION[..., None], np.uint8([0, 0, 255]), np.uint8(255)))
    Image.fromarray(BYTES).save(tmp_path / "lossy.jpg", quality=98)
    scaled = nibabel.Nifti1Image(np.where(LESION, 3.0, 41.0 * (PICTURE > 99)).T, None)
    scaled.set_data_dtype(np.int16)
    nibabel.save(scaled, tmp_path / "scaled.nii")
    image = save(tmp_path / "a.png", PICTURE)
    for name, number in {
        "clear.png": 7,
        "colour.png": 255,
        "lossy.jpg": 255,
        "scaled.nii": 3,
    }.items():
        masked = fuzzyfd.record("measure", image, "--mask", name, "--mask-select", number, *FUZZY)
        assert masked["level_counts"] == histogram(PICTURE[LESION]), name
        if name != "lossy.jpg":
            shape = fuzzyfd.record("measure", name, "--select", number, *FUZZY)
            assert shape["level_counts"] == histogram(BYTES), name


def test_a_mask_that_is_inside_out_is_told_how_to_turn(fuzzyfd, tmp_path):
    save(tmp_path / "mask.png", ~BYTES)
    words = ("measure", save(tmp_path / "a.png", PICTURE), "--mask", "mask.png", *FUZZY)
    assert fuzzyfd.record(*words)["warning_codes"] == ["mask-inside-out"]
    turned = fuzzyfd.record(*words, "--mask-select", "0")
    assert (turned["level_counts"], turned["warnings"]) == (histogram(PICTURE[LESION]), [])


def test_labels_are_indices_and_can_be_selected(fuzzyfd, tmp_path):
    labels = np.zeros((60, 70), np.uint8)
    labels[:20], labels[25:40], labels[45:] = 1, 2, 3
    save_indexed(tmp_path / "labels.png", labels, [WHITE, RED, RED, BLACK])
    words = ("measure", save(tmp_path / "a.png", PICTURE), *FUZZY)
    records = fuzzyfd.records(*words, "--labels", "labels.png")
    assert {r["label"]: r["level_counts"] for r in records} == {
        n: histogram(PICTURE[labels == n]) for n in (1, 2, 3)
    }
    assert fuzzyfd.record(*words, "--labels", "labels.png", "--mask-select", "2")["label"] == 2
    chosen = fuzzyfd.record(*words, "--mask", "labels.png", "--mask-select", "1,3")
    assert chosen["level_counts"] == histogram(PICTURE[labels % 2 == 1])
    codes = fuzzyfd.record(*words, "--mask", "labels.png")["warning_codes"]
    assert codes == ["mask-values", "mask-colours"]
    assert "--mask-select needs --mask" in fuzzyfd(*words, "--mask-select", "1", status=2).stderr


@pytest.mark.parametrize("name", ["gray.png", "palette.png", "colour.png", "float.tif"])
def test_select_takes_values_as_the_foreground(fuzzyfd, tmp_path, name):
    classes = np.where(
        gasket() > 0, 3 + 39 * noise((128, 128), high=2), 20 * noise((128, 128), high=4)
    )
    save(tmp_path / "gray.png", classes.astype(np.uint8))
    save(tmp_path / "colour.png", np.dstack([classes.astype(np.uint8)] * 3))
    save_indexed(tmp_path / "palette.png", classes, noise((64, 3)))
    tifffile.imwrite(tmp_path / "float.tif", classes.astype(np.float32))
    record = fuzzyfd.record("measure", name, "--select", "3,42", "-m", "box", "--sizes", "1,2,4")
    assert (record["counts"], record["warnings"]) == ([3**7, 3**6, 3**5], [])
    assert record["parameters"]["select"] == [3, 42]


@pytest.mark.parametrize("hidden", [(0, 0, 0), (255, 0, 255)])
def test_a_colour_under_transparency_changes_no_number(fuzzyfd, tmp_path, hidden):
    picture = np.where(LESION[..., None], np.uint8([3, 3, 3, 255]), np.uint8([9, 9, 9, 255]))
    picture[50:] = (*hidden, 0)
    save(tmp_path / "classes.png", picture)
    shape = fuzzyfd.record("measure", "classes.png", "--select", "3", *FUZZY)
    assert shape["level_counts"] == histogram(BYTES)
    words = ("--mask", "classes.png", "--mask-select", "3", *FUZZY)
    masked = fuzzyfd.record("measure", save(tmp_path / "a.png", PICTURE), *words)
    assert masked["level_counts"] == histogram(PICTURE[LESION])


@pytest.mark.parametrize("name", ["gray.png", "colour.png", "float.tif", "tiled.tif"])
@pytest.mark.parametrize(
    "way", ["--select", "--mask {} --mask-select", "--labels {} --mask-select"]
)
def test_a_selected_value_that_no_pixel_has_is_told(fuzzyfd, tmp_path, name, way):
    classes = np.zeros((1024, 1024), np.uint8)
    classes[:128, :128], classes[-20:, -20:] = gasket() // 85, 42
    save(tmp_path / "gray.png", classes)
    save(tmp_path / "colour.png", np.dstack([classes] * 3))
    tifffile.imwrite(tmp_path / "float.tif", classes.astype(np.float32))
    tifffile.imwrite(tmp_path / "tiled.tif", classes, tile=(128, 128))

    def told(values):
        words = (*way.format(name).split(), values, "-m", "box", "--stream-above", "1")
        warnings = fuzzyfd.records("measure", name, *words)[0]["warnings"]
        return [warning for warning in warnings if "no pixel has" in warning]

    assert told("3,42") == []
    assert told("3,24,43") == [f"no pixel has the value 24 or 43, which {way.split()[-1]} names"]


def test_a_slice_need_not_have_every_selected_value(fuzzyfd, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.float32([0.1 * LESION, 0.7 * LESION]))
    words = ("measure", "a.tif", "--select", "0.1,0.7", "-m", "box", "--sizes", "1,2")
    records = fuzzyfd.records(*words) + fuzzyfd.records(*words, "--volume")
    assert [record["counts"][0] for record in records] == [n * LESION.sum() for n in (1, 1, 2)]
    assert not any("absent-values" in record["warning_codes"] for record in records)


@pytest.mark.parametrize("options", ["", "--mask mask.png", "--roi 3,4,100,90"])
def test_a_shape_on_a_transparent_ground_is_that_shape_on_black(fuzzyfd, tmp_path, options):
    shape = gasket() > 0
    alpha = np.where(
        shape,
        np.maximum(noise(shape.shape) | 128, 255 * noise(shape.shape, 1, 2)),
        noise(shape.shape) & 127,
    )
    # Smoothed edges come back from premultiplication a little off their colour.
    save(tmp_path / "clear.png", np.dstack([40 + (alpha < 255), alpha]).astype(np.uint8))
    save(tmp_path / "black.png", gasket())
    save(tmp_path / "mask.png", np.triu(np.ones((128, 128), np.uint8)))
    methods = ",".join(
        row["name"] for row in fuzzyfd.records("methods") if row["command"] == "measure"
    )
    words = ("-m", methods, *options.split())
    assert outcomes(fuzzyfd.records("measure", "clear.png", *words)) == outcomes(
        fuzzyfd.records("measure", "black.png", *words)
    )


def test_streaming_keeps_the_silhouette_and_the_readers_warnings(fuzzyfd, tmp_path):
    layers = np.dstack([gasket(10) * 0, gasket(10), gasket(10)])
    extras = {
        "photometric": "minisblack",
        "planarconfig": "contig",
        "extrasamples": ["unassalpha", "unspecified"],
    }
    tifffile.imwrite(tmp_path / "a.tif", layers, tile=(128, 128), **extras)
    save(tmp_path / "mask.png", np.tril(np.ones((1024, 1024), np.uint8), 1024))
    words = ("measure", "a.tif", "-m", "box", "--sizes", "1,2,4", "--mask", "mask.png")
    streamed = fuzzyfd.record(*words, "--stream-above", "1")
    assert (streamed["counts"], streamed["warning_codes"]) == (
        [3**10, 3**9, 3**8],
        ["several-channels"],
    )
    assert streamed == fuzzyfd.record(*words)
