"""However one image and its mask are stored, every host gives the answer of the plain arrays."""

import json
import os
import subprocess

import dask.array as da
import fuzzyfd as fd
import nibabel
import numpy as np
import pytest
import tifffile

LAGS = [1, 2, 4, 8]


def naive_answer(image, mask):
    """The region's histogram, and the mean squared second differences."""
    values = np.where(mask, image, np.nan)
    squares = {
        lag: [
            np.square(each[: -2 * lag] - 2 * each[lag:-lag] + each[2 * lag :])
            for each in (np.moveaxis(values, axis, 0) for axis in range(image.ndim))
        ]
        for lag in LAGS
    }
    weights = [np.isfinite(each).sum() for each in squares[LAGS[-1]]]
    means = [np.average(list(map(np.nanmean, squares[lag])), weights=weights) for lag in LAGS]
    # Less the noise of rounding to whole numbers.
    return np.bincount(image[mask], minlength=256).tolist(), pytest.approx(np.subtract(means, 0.5))


def scene(random, shape):
    """An image, and a ragged mask of blocks of two pixels with a margin round it."""
    coarse = random.random([side // 2 for side in shape]) < 0.8
    for axis in range(len(shape)):
        for margin in (np.s_[: random.integers(1, 3)], np.s_[-random.integers(1, 3) :]):
            np.moveaxis(coarse, axis, 0)[margin] = False
    mask = np.kron(coarse, np.ones([2] * len(shape), bool))
    return random.integers(0, 256, shape).astype(np.uint8), mask


def resampled_and_cropped(random, mask, affine):
    for axis in np.flatnonzero(np.array(mask.shape) > 1):
        factor = random.choice([0.5, 1, 2, 3] if mask.size < 1e5 else [0.5, 1])
        start = random.integers(0, 2) * (2 if factor < 1 else 1)
        indices = start + np.arange(int((mask.shape[axis] - start) * factor)) // factor
        mask = mask.take(indices.astype(int), axis)
        step = np.eye(4)
        step[axis, axis], step[axis, 3] = 1 / factor, start + (1 / factor - 1) / 2
        affine = affine @ step
    return mask, affine


def save_turned_nifti(random, path, voxels, affine):
    turn = np.column_stack([random.permutation(3), random.choice([-1, 1], 3)])
    nibabel.save(nibabel.Nifti1Image(voxels.astype(np.uint8), affine).as_reoriented(turn), path)
    return path


def save_turned_tiff(random, path, upright):
    code = int(random.integers(1, 9))
    stored = upright[:: -1 if code in (3, 4, 7, 8) else 1, :: -1 if code in (2, 3, 6, 7) else 1]
    stored = (stored.T if code > 4 else stored).astype(np.uint8)
    layout = {"tile": (64, 48)} if random.random() < 0.5 else {"rowsperstrip": 13}
    tifffile.imwrite(path, stored, extratags=[(274, "H", 1, code)], **layout)
    return path


@pytest.mark.parametrize("seed", range(12))
def test_one_answer(seed, fuzzyfd, build_folder, tmp_path):
    random = np.random.default_rng([seed, int(os.environ.get("FUZZYFD_SEED", "0"))])
    # A picture is large enough to be streamed.
    shape = 2 * (random.integers(18, 24, 3) if seed % 3 else random.integers(300, 330, 2))
    image, mask = scene(random, shape)
    histogram, variances = naive_answer(image, mask)

    rotation = np.linalg.qr(random.normal(size=(3, 3)))[0]
    # The image's voxels are cubes, since the naive variogram counts its lags in voxels.
    affine = nibabel.affines.from_matvec(
        rotation * random.uniform(0.3, 3), random.uniform(-200, 200, 3)
    )
    stored_mask = resampled_and_cropped(random, np.atleast_3d(mask), affine)
    files = [
        (
            save_turned_nifti(random, tmp_path / "a.nii", np.atleast_3d(image), affine),
            save_turned_nifti(random, tmp_path / "mask.nii.gz", *stored_mask),
        )
    ]
    if image.ndim == 2:
        files.append(
            (
                save_turned_tiff(random, tmp_path / "a.tif", image),
                save_turned_tiff(random, tmp_path / "mask.tif", mask),
            )
        )

    methods = ["fuzzy", "variogram"]
    answers = {
        "array": [fd.measure(image, method, mask=mask) for method in methods],
        "dask": [
            fd.measure(da.from_array(image, shape // 3), method, mask=mask) for method in methods
        ],
    }
    for path, mask_path in files:
        words = ("measure", path, "--mask", mask_path)
        printed = subprocess.check_output(
            [build_folder / "bin/measure_masked", path, mask_path, *methods]
        )
        answers |= {
            f"program {path}": fuzzyfd.records(*words, "-m", ",".join(methods)),
            f"streamed {path}": [
                fuzzyfd.record(*words, "-m", method, "--stream-above", "1") for method in methods
            ],
            f"path {path}": [fd.measure(path, method, mask=mask_path) for method in methods],
            f"C++ {path}": list(map(json.loads, printed.splitlines())),
        }
    for route, (fuzzy, variogram) in answers.items():
        assert (fuzzy["level_counts"], variogram["counts"]) == (histogram, variances), route
        assert not any(code.startswith("mask") for code in fuzzy["warning_codes"]), route
