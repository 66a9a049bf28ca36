"""Public files, with the answers of the tools that their users have now."""

import csv

import numpy as np
import pytest
from PIL import Image
from samples import outcomes, save


def rows_of(path):
    with path.open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


def test_every_format_row(fuzzyfd, corpus):
    rows = rows_of(corpus / "formats.tsv")
    records = fuzzyfd.records("info", *(corpus / row["path"] for row in rows))
    for row, record in zip(rows, records, strict=True):
        assert record["shape"] == [int(row[key]) for key in ("slices", "rows", "columns")], row
        if row["mean"]:
            expected = pytest.approx(float(row["mean"]), abs=float(row["tolerance"]))
            assert record["mean"] == expected, row


def test_every_imagej_count(fuzzyfd, corpus):
    rows = rows_of(corpus / "imagej-counts.tsv")
    assert len(rows) == 103
    for row in rows:
        words = ("--method", "box", "--preset", "imagej", "--foreground", row["foreground"])
        record = fuzzyfd.record("measure", corpus / row["path"], *words)
        assert ",".join(map(str, record["counts"])) == row["counts"], row["path"]
        assert record["dimension"] == pytest.approx(float(row["dimension"]), abs=1e-5)


def test_moisys_aggregate(fuzzyfd, corpus):
    sizes = ",".join(str(2**k) for k in range(11))
    words = ("--method", "box", "--foreground", "dark", "--origin", "corner", "--sizes", sizes)
    record = fuzzyfd.record("measure", corpus / "masks/dla.gif", *words)
    assert record["counts"] == [44000, 27466, 11786, 4265, 1386, 421, 121, 37, 12, 4, 1]


@pytest.mark.parametrize("masks", ["drive/1st_manual/*", "hrf_vessels/*/*"])
def test_default_box_holds_on_vessel_masks(fuzzyfd, corpus, tmp_path, masks):
    """Resolution is lowered by averaging and cutting at a half. `pytest -s` prints the figures."""
    for i, path in enumerate(sorted((corpus / "masks").glob(masks))[::3]):
        mask = Image.open(path).convert("L").point(lambda value: 255 * (value > 127))
        for step in (1, 2, 4):
            save(tmp_path / f"{step}/{i:02}.png", np.asarray(mask.reduce(step)) >= 128)
        mask.putpixel((0, 0), 255)
        save(tmp_path / f"stray/{i:02}.png", np.asarray(mask))

    def dimensions(folder, *words):
        return np.array(
            [r["dimension"] for r in fuzzyfd.records("measure", folder, "-m", "box", *words)]
        )

    whole = np.array([dimensions(step) for step in (1, 2, 4)])
    thin = np.array([dimensions(step, "--skeleton") for step in (1, 2, 4)])
    stray = np.abs(dimensions("stray") - whole[0]).max()
    print(masks, whole.mean(1), thin.mean(1), (thin - whole).max(), stray)
    for means in (whole.mean(1), thin.mean(1)):
        assert np.abs(means - means[0]).max() <= 0.10
    assert (thin - whole).max() <= 0.02
    assert stray <= 0.02


def test_six_encodings_of_one_slice_agree(fuzzyfd, corpus):
    files = sorted(corpus.glob("formats/dicom/MR_small*"))
    assert len(files) == 6
    results = [outcomes(fuzzyfd.records("measure", path)) for path in files]
    assert all(result == results[0] for result in results)


def test_the_fundus_in_green_inside_its_mask(fuzzyfd, corpus):
    photo, mask = corpus / "masks/hrf_example/01_h.jpg", corpus / "masks/hrf_example/01_h_mask.tif"
    record = fuzzyfd.record("measure", photo, "--channel", "green", "--mask", mask, "-m", "fuzzy")
    green = np.asarray(Image.open(photo))[..., 1][np.asarray(Image.open(mask).convert("L")) > 0]
    assert record["level_counts"] == np.bincount(green, minlength=256).tolist()
