"""Files that the real ImageJ saves mean here what they mean there."""

import numpy as np
import tifffile
from samples import decoded, noise, save

SHAPES = """
function corners(n, size, whole) {
  a = newArray(n);
  for (i = 0; i < n; i++) { a[i] = random * size - 5; if (whole) a[i] = round(a[i]); }
  return a;
}
function outline(kind, whole) {
  xs = corners(8, 100, whole); ys = corners(8, 90, whole);
  makeSelection(kind, xs, ys);
}
function box(kind) {
  x = round(random * 60) - 10; y = round(random * 50) - 10;
  w = round(random * 50) + 15; h = round(random * 50) + 15;
  if (kind == 0) makeRectangle(x + 10, y + 10, w, h);
  if (kind == 1) makeOval(x, y, w, h);
  if (kind == 2) makeRectangle(x + 10, y + 10, w, h, round(random * 40) + 1);
  if (kind == 3) makeOval(x + 10 + random, y + 10 + random, w + random, h + random);
  if (kind == 4) makeRectangle(x + 10 + random, y + 10 + random, w + random, h + random);
}
function shape(kind) {
  if (kind < 5) box(kind);
  if (kind == 5) outline("polygon", true);
  if (kind == 6) outline("freehand", false);
  if (kind == 7) { shape(5); run("Fit Spline"); }
  if (kind == 8) makeEllipse(10 + random * 20, random * 70, 70, random * 70, 0.2 + random / 2);
  if (kind == 9) makeRotatedRectangle(10 + random * 20, random * 70, 70, random * 70, 17);
  if (kind == 10) { makeOval(5, 5, 70, 60); setKeyDown("alt"); box(1); setKeyDown("none"); }
  if (kind == 11) { box(2); setKeyDown("shift"); shape(6); setKeyDown("none"); }
  if (kind == 12) { box(1); run("Make Inverse"); }
}
"""
KINDS, ROUNDS = 13, 4


def test_rois_have_imagejs_own_pixels(fuzzyfd, imagej, tmp_path):
    count = KINDS * ROUNDS
    macro = f"""{SHAPES}
        random("seed", 13);
        newImage("masks", "8-bit black", 90, 80, {count});
        for (n = 0; n < {count}; n++) {{
          setSlice(n + 1); run("Select None"); shape(n % {KINDS}); roiManager("add");
        }}
        makeLine(1, 1, 30, 30); roiManager("add");
        roiManager("deselect"); roiManager("save", here + "RoiSet.zip");
        roiManager("reset"); roiManager("open", here + "RoiSet.zip");
        setColor(255);
        for (n = 0; n < {count}; n++) {{ roiManager("select", n); fill(); }}
        roiManager("select", 5); saveAs("Selection", here + "one.roi");
        saveAs("Tiff", here + "masks.tif");
    """
    imagej(macro, "window")
    masks = tifffile.imread(tmp_path / "masks.tif") > 0
    found = decoded(fuzzyfd, "masks.tif", "--mask", "RoiSet.zip")
    wrong = [
        np.count_nonzero((region > 0) != mask)
        for (_, _, region), mask in zip(found, masks, strict=True)
    ]
    assert wrong == [0] * count
    assert found[0][0]["warning_codes"] == ["saved-selection", "open-roi"]

    pixels = noise((80, 90))
    save(tmp_path / "a.png", pixels)
    assert np.array_equal(decoded(fuzzyfd, "a.png", "--mask", "one.roi")[0][2] > 0, masks[5])
    objects = decoded(fuzzyfd, "a.png", "--labels", "RoiSet.zip")
    for (_, values, region), mask in zip(objects, masks, strict=True):
        assert np.array_equal(
            values.ravel() if region is None else values[region > 0], pixels[mask]
        )


def test_tables_text_and_positions(fuzzyfd, imagej, tmp_path):
    pixels = noise((30, 40))
    save(tmp_path / "a.png", pixels)
    macro = """
        open(here + "a.png"); saveAs("Text Image", here + "a.txt");
        run("Fire"); saveAs("Tiff", here + "fire.tif");
        run("Grays"); run("Invert LUT"); saveAs("Tiff", here + "inverted.tif");
        newImage("h", "8-bit composite-mode", 40, 30, 2, 3, 2); saveAs("Tiff", here + "h.tif");
        Stack.setPosition(2, 3, 1); makeRectangle(1, 1, 5, 4); roiManager("add");
        Stack.setPosition(1, 1, 2); makeRectangle(1, 1, 6, 5); roiManager("add");
        roiManager("deselect"); roiManager("save", here + "named.zip"); roiManager("reset");
        makeRectangle(1, 1, 5, 4); Roi.setPosition(2, 3, 1); Roi.setName("a"); roiManager("add");
        makeRectangle(1, 1, 6, 5); Roi.setPosition(1, 1, 2); Roi.setName("b"); roiManager("add");
        roiManager("deselect"); roiManager("save", here + "placed.zip");
    """
    imagej(macro, "window")
    for _, values, _ in decoded(fuzzyfd, "a.txt", "fire.tif", "inverted.tif"):
        assert np.array_equal(values, pixels)
    for rois in ("named.zip", "placed.zip"):
        found = decoded(fuzzyfd, "h.tif", "--volume", "--mask", rois)
        areas = [np.count_nonzero(region, (1, 2)).tolist() for _, _, region in found]
        assert areas == [[0, 0, 20]] * 2 + [[30, 0, 0]] * 2, rois
        found = decoded(fuzzyfd, "h.tif", "--volume", "--mask", rois, "--channel", 0)
        assert [np.count_nonzero(region, (1, 2)).tolist() for _, _, region in found] == areas[::2]
