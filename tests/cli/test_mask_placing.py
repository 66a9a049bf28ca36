"""A mask finds its image, and lands where it was drawn."""

import nibabel
import numpy as np
import pytest
import tifffile
from regions import BYTES, FUZZY, PICTURE, histogram
from samples import noise, outcomes, save, save_dicom, save_segmentation

VOLUME = noise((12, 20, 24), seed=1)
BLOB = np.pad(noise((5, 9, 11), seed=2) > 60, ((2, 5), (3, 8), (4, 9)))
# From NIfTI's indices to where `save_dicom` puts the slices of VOLUME, 0.5 apart from z = 7.
TO_BODY = np.array([[-0.5, 0, 0, 0], [0, -0.5, 0, 0], [0, 0, 0.5, 7], [0, 0, 0, 1]])


def save_nifti(path, voxels, affine=TO_BODY):
    nibabel.save(nibabel.Nifti1Image(voxels.T.astype(np.uint8), affine), path)


def shifted(affine, columns=0, rows=0, slices=0):
    return affine @ nibabel.affines.from_matvec(np.eye(3), [columns, rows, slices])


@pytest.fixture(params=["image.nii", "series"])
def scan(request, tmp_path):
    save_nifti(tmp_path / "image.nii", VOLUME)
    for z, plane in enumerate(VOLUME):
        save_dicom(tmp_path / f"series/{20 - z}.dcm", plane, 7 + z / 2)
    return ("measure", request.param, "--volume", *FUZZY)


def placed_masks():
    yield "same", BLOB, TO_BODY
    yield "cropped", BLOB[2:7, 3:12, 4:15], shifted(TO_BODY, 4, 3, 2)
    yield "other origin", np.roll(BLOB, (3, 2, 5), (0, 1, 2)), shifted(TO_BODY, -5, -2, -3)
    yield "flipped", BLOB[:, ::-1, ::-1], shifted(TO_BODY, 23, 19) @ np.diag([-1, -1, 1, 1])
    yield "sagittal", BLOB.transpose(2, 0, 1), TO_BODY[:, [1, 2, 0, 3]]
    finer = BLOB.repeat(2, 0).repeat(3, 2)
    yield "finer", finer, shifted(TO_BODY, -1 / 3, 0, -1 / 4) @ np.diag([1 / 3, 1, 1 / 2, 1])
    yield "identity", BLOB, np.eye(4)
    yield "no position", BLOB, None


def test_a_nifti_mask_is_placed_by_position(fuzzyfd, tmp_path, scan):
    for name, voxels, affine in placed_masks():
        save_nifti(tmp_path / "mask.nii", voxels, affine)
        record = fuzzyfd.record(*scan, "--mask", "mask.nii")
        assert (record["level_counts"], record["warnings"]) == (histogram(VOLUME[BLOB]), []), name


def test_a_mask_in_metres_with_only_a_qform(fuzzyfd, tmp_path, scan):
    mask = nibabel.Nifti1Image(BLOB[2:, 3:, 4:].T.astype(np.uint8), None)
    mask.set_qform(np.diag([1e-3, 1e-3, 1e-3, 1]) @ shifted(TO_BODY, 4, 3, 2), code=1)
    mask.header.set_xyzt_units("meter")
    nibabel.save(mask, tmp_path / "mask.nii")
    assert fuzzyfd.record(*scan, "--mask", "mask.nii")["level_counts"] == histogram(VOLUME[BLOB])


def test_a_mask_without_a_unit_has_its_images(fuzzyfd, tmp_path):
    image = nibabel.Nifti1Image(VOLUME.T, TO_BODY)
    image.header.set_xyzt_units("micron")
    nibabel.save(image, tmp_path / "image.nii")
    save_nifti(tmp_path / "mask.nii", BLOB[2:, 3:, 4:], shifted(TO_BODY, 4, 3, 2))
    record = fuzzyfd.record("measure", "image.nii", "--mask", "mask.nii", *FUZZY)
    assert (record["level_counts"], record["warnings"]) == (histogram(VOLUME[BLOB]), [])


@pytest.mark.parametrize(
    ("image", "voxels", "mask"),
    [
        (np.eye(4), BLOB[:9, :13], np.eye(4)),
        (np.eye(4), BLOB, np.diag([0.5, 0.5, 0.5, 1])),
        (shifted(np.diag([2, 2, 2, 1]), 1), BLOB, np.diag([2, 2, 2, 1])),
        (TO_BODY, np.ones((1, 20, 24)), shifted(TO_BODY, 12)),
    ],
)
def test_a_position_that_a_script_may_have_lost_is_told(fuzzyfd, tmp_path, image, voxels, mask):
    save_nifti(tmp_path / "image.nii", VOLUME[: 12 if len(voxels) > 1 else 1], image)
    save_nifti(tmp_path / "mask.nii", voxels, mask)
    record = fuzzyfd.record("measure", "image.nii", "--mask", "mask.nii", *FUZZY)
    assert "mask-position" in record["warning_codes"]


def test_a_segmentation_is_not_drawn_out_through_a_stack(fuzzyfd, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", VOLUME)
    save_segmentation(tmp_path / "seg.dcm", [(1, (0, 0, 9), BLOB[4])])
    assert (
        "does not say where"
        in fuzzyfd.record("measure", "a.tif", "--mask", "seg.dcm", status=1)["message"]
    )
    save_segmentation(tmp_path / "seg.dcm", [(1, (0, 0, z / 2), BLOB[z]) for z in (2, 4, 6)])
    assert (
        "missing-slices"
        in fuzzyfd.record("measure", "seg.dcm", "--volume", *FUZZY)["warning_codes"]
    )


def test_a_doubtful_position_is_told(fuzzyfd, tmp_path, scan):
    words = (*scan, "--mask", "mask.nii")
    for affine in (shifted(TO_BODY, 500), np.diag([-1, -1, 1, 1])):
        save_nifti(tmp_path / "mask.nii", BLOB, affine)
        record = fuzzyfd.record(*words)
        assert (record["level_counts"], record["warning_codes"]) == (
            histogram(VOLUME[BLOB]),
            ["mask-position"],
        )
    assert "misses" in fuzzyfd.record(*words, "--mask-space", "position", status=1)["message"]

    save_nifti(tmp_path / "mask.nii", BLOB, shifted(TO_BODY, 14))
    partly = fuzzyfd.record(*words)
    assert partly["level_counts"] == histogram(VOLUME[..., 14:][BLOB[..., :10]])
    assert (
        f"{BLOB[..., 10:].sum() / BLOB.sum():.0%} of the mask lies outside"
        in partly["warnings"][-1]
    )
    by_index = fuzzyfd.record(*words, "--mask-space", "index")
    assert (by_index["level_counts"], by_index["warnings"]) == (histogram(VOLUME[BLOB]), [])

    for affine in (shifted(TO_BODY, 500), np.eye(4)):
        save_nifti(tmp_path / "mask.nii", BLOB[:, 1:], affine)
        assert fuzzyfd.record(*words, status=1)["message"].startswith("mask mask.nii: ")


def test_one_slice_stays_on_its_slice_and_says_its_dimension(fuzzyfd, tmp_path, scan):
    save_nifti(tmp_path / "mask.nii", np.ones((1, 20, 24)), shifted(TO_BODY, slices=5))
    record = fuzzyfd.record(*scan, "--mask", "mask.nii")
    assert (record["level_counts"], record["warning_codes"]) == (
        histogram(VOLUME[5]),
        ["flat-region"],
    )


def test_a_segmentation_may_be_sparse_flipped_and_overlapping(fuzzyfd, tmp_path, scan):
    other = np.zeros_like(BLOB)
    other[[0, 4, 5, 11], 5:17, 9:] = True
    frames = [
        (segment, (0, 9.5, 7 + z / 2), voxels[z, ::-1])
        for segment, voxels in ((300, other), (1, BLOB))
        for z in range(11, -1, -1)
        if voxels[z].any()
    ]
    save_segmentation(tmp_path / "seg.dcm", frames, down=-1)
    records = fuzzyfd.records(*scan, "--labels", "seg.dcm")
    assert {r["label"]: r["level_counts"] for r in records} == {
        1: histogram(VOLUME[BLOB]),
        300: histogram(VOLUME[other]),
    }
    both = fuzzyfd.record(*scan, "--mask", "seg.dcm")
    assert (both["level_counts"], both["warning_codes"]) == (
        histogram(VOLUME[BLOB | other]),
        ["mask-values"],
    )
    one = fuzzyfd.record(*scan, "--mask", "seg.dcm", "--mask-select", "300")
    assert one["level_counts"] == histogram(VOLUME[other])


def test_single_slices_find_their_own_frames_of_a_fractional_segmentation(fuzzyfd, tmp_path):
    for z, plane in enumerate(VOLUME):
        save_dicom(tmp_path / f"series/{z:02}.dcm", plane, 7 + z / 2)
    frames = [(1, (0, 0, 7 + z / 2), np.where(BLOB[z], 50, 49)) for z in range(2, 7)]
    save_segmentation(tmp_path / "seg.dcm", frames, fraction=100)
    records = fuzzyfd.records("measure", "series", "--mask", "seg.dcm", *FUZZY)
    assert [r["level_counts"] for r in records] == [
        histogram(v[m]) for v, m in zip(VOLUME, BLOB, strict=True)
    ]


@pytest.mark.parametrize("axes", ["ZYX", "TZYX"])
@pytest.mark.parametrize("stacking", ["--slices", "--volume"])
def test_a_mask_stack_pairs_with_depth(fuzzyfd, tmp_path, axes, stacking):
    stack, masks = noise((2, 3, 2, 20, 24)), noise((2, 3, 20, 24), seed=3, high=2)
    if axes == "ZYX":
        masks[1] = masks[0]
    tifffile.imwrite(tmp_path / "a.tif", stack, imagej=True, metadata={"axes": "TZCYX"})
    tifffile.imwrite(
        tmp_path / "mask.tif",
        masks[0] if axes == "ZYX" else masks,
        imagej=True,
        metadata={"axes": axes},
    )
    records = fuzzyfd.records("measure", "a.tif", "--mask", "mask.tif", stacking, *FUZZY)
    if stacking == "--slices":
        expected = [stack[t, z, c][masks[t, z] > 0] for t, z, c in np.ndindex(2, 3, 2)]
    else:
        expected = [stack[t, :, c][masks[t] > 0] for t, c in np.ndindex(2, 2)]
    assert [record["level_counts"] for record in records] == list(map(histogram, expected))


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_a_flat_volume_is_a_picture(fuzzyfd, tmp_path, axis):
    save_nifti(
        tmp_path / "flat.nii",
        np.expand_dims(PICTURE, axis),
        np.diag(np.insert([2.0, 2.0, 1.0], 2 - axis, 9)),
    )
    save(tmp_path / "mask.png", BYTES)
    words = ("-m", "fuzzy,variogram", "--mask", "mask.png", "--roi", "5,6,60,50")
    records = fuzzyfd.records("measure", "flat.nii", *words)
    assert outcomes(records) == outcomes(
        fuzzyfd.records("measure", save(tmp_path / "a.png", PICTURE), *words)
    )
    assert records[1]["physical_scales"][0] == 2


@pytest.mark.parametrize("pattern", [(), ("--mask-pattern", "../mask/{name}")])
def test_a_tree_of_classes_is_one_call(fuzzyfd, tmp_path, pattern):
    masks = {"benign": BYTES, "malignant": BYTES[::-1]}
    for name, mask in masks.items():
        save(tmp_path / f"study/{name}/images/1.png", PICTURE)
        save(tmp_path / f"study/{name}/mask/1.png", mask)
        save(tmp_path / f"study/{name}/mask/spare.png", mask)
    records = fuzzyfd.records("measure", "study", "--mask", "study", *pattern, *FUZZY)
    assert {record["file"]: record["level_counts"] for record in records} == {
        f"study/{name}/images/1.png": histogram(PICTURE[mask > 0]) for name, mask in masks.items()
    }


@pytest.mark.parametrize("kind", ["mask", "labels"])
def test_an_image_without_its_mask_is_an_error_and_not_a_mask(fuzzyfd, tmp_path, kind):
    for name in ("a", "b", "sub/c"):
        save(tmp_path / f"in/{name}.png", PICTURE)
    for name in ("a", "c"):
        save(tmp_path / f"in/{name}_{kind}.png", BYTES)
    records = fuzzyfd.records("measure", "in", f"--{kind}", "in", *FUZZY, status=1)
    assert [(r["file"], r["status"]) for r in records] == [
        ("in/a.png", "ok"),
        ("in/b.png", "error"),
        ("in/sub/c.png", "ok"),
    ]
