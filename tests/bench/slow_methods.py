"""The methods that a user waits for, as whole processes, against peers that work in memory."""

import importlib
import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray
from whole_runs import Row, time_command
from workbench import PROGRAM, best_time, peak_megabytes, record_of, require_same, saved, tiled

# These have no type annotations.
feature: Any = importlib.import_module("skimage.feature")
morphology: Any = importlib.import_module("skimage.morphology")
fft: Any = importlib.import_module("scipy.fft")
ndimage: Any = importlib.import_module("scipy.ndimage")


def time_program(*words: object) -> float:
    return time_command(PROGRAM, *words, "--quiet", rounds=3)


def row(title: str, target: str, over: float, under: float) -> Row:
    return title, target, f"{over / under:.3g} ({over:.0f} / {under:.0f})"


def skeletons(scratch: Path) -> Iterator[Row]:
    """The two thin by different rules, so their answers are not compared."""
    field = ndimage.gaussian_filter(np.random.default_rng(1).standard_normal((256,) * 3), 3)
    masks = {
        "thresholded gravel": tiled("textures/gravel.png", 4096) > 127,
        "vessels": tiled("vessels/dense/1.png", 4096) > 127,
        "a 256³ sponge like bone": field > 0.6 * field.std(),
    }
    for name, mask in masks.items():
        tifffile.imwrite(scratch / "mask.tif", mask.astype(np.uint8), photometric="minisblack")
        words = ["-m", "box", "--skeleton", *["--volume"] * (mask.ndim == 3)]
        ours = time_program("measure", scratch / "mask.tif", *words)
        theirs = best_time(lambda mask=mask: morphology.skeletonize(mask), 1)
        yield row(f"`skeletonize` over `box --skeleton`, {name}", "≥ 3", theirs, ours)


def numpy_variogram(picture: NDArray[np.uint8]) -> list[float]:
    z = picture.astype(float)
    return [
        sum(np.mean((a[: -2 * h] - 2 * a[h:-h] + a[2 * h :]) ** 2) for a in (z, z.T)) / 2
        for h in (1, 2, 4, 8)
    ]


def gray_methods(scratch: Path) -> Iterator[Row]:
    gravel = tiled("textures/gravel.png", 4096)
    path = saved(gravel, scratch)
    names = ("fuzzy", "variogram", "roughness", "lacunarity", "multifractal", "fourier")
    ours = {name: time_program("measure", path, "-m", name) for name in names}
    counts = record_of("measure", path, "-m", "variogram", "--quantum", 0)["counts"]
    require_same("variogram", np.allclose(counts, numpy_variogram(gravel)), True)
    numpy = best_time(lambda: numpy_variogram(gravel), 2)
    yield row("NumPy over `variogram`", "≥ 4", numpy, ours["variogram"])
    for name in ("variogram", "roughness"):
        beyond = ours[name] - ours["fuzzy"]
        yield row(f"NumPy's variogram over `{name}`, less `fuzzy`'s process", "≥ 10", numpy, beyond)
    for name in ("lacunarity", "multifractal"):
        yield row(f"`{name}` over `fuzzy`", "≤ 4", ours[name], ours["fuzzy"])
    peaks = [peak_megabytes("measure", path, "-m", name) for name in ("lacunarity", "fuzzy")]
    yield row("Peak megabytes of `lacunarity` over `fuzzy`", "about 1", *peaks)
    scipy = best_time(lambda: fft.rfft2(gravel), 3)
    yield row("SciPy's `rfft2` alone over `fourier`", "≥ 1", scipy, ours["fourier"])


def signature_and_maps(scratch: Path) -> Iterator[Row]:
    grass = tiled("textures/grass.png", 2048)
    path = saved(grass, scratch)

    def patterns() -> None:
        for points, radius in ((8, 1), (16, 2)):
            codes = feature.local_binary_pattern(grass, points, radius, "uniform")
            np.bincount(codes.astype(int).ravel())

    ours = time_program("signature", path)
    yield row("Two LBP histograms over `signature`, 2048²", "≥ 8", best_time(patterns, 1), ours)
    names = ("fuzzy", "fuzzy-spectrum", "box", "dbc", "variogram", "blanket")
    maps = {
        name: time_program("map", path, "-m", name, "-o", scratch / "map.tif") for name in names
    }
    for name in names[1:]:
        yield row(f"The `{name}` map over the fuzzy map, 2048²", "≤ 3", maps[name], maps["fuzzy"])


def micro_ct(scratch: Path) -> Row:
    """Slices of one texture, compressed so that the stack fits on any disk."""
    side, path = 2048, scratch / "stack.tif"
    page = zlib.compress(tiled("vessels/dense/1.png", side).tobytes())
    layout: Any = {"shape": (side,) * 3, "dtype": np.uint8, "rowsperstrip": side}
    tifffile.imwrite(path, (page for _ in range(side)), compression="zlib", **layout)
    words = ("measure", path, "--volume", "-m", "fuzzy,box", "--sizes", "4,8,16,32")
    peak = peak_megabytes(*words, "--threshold", 127, "-o", scratch / "stack.json")
    records = json.loads((scratch / "stack.json").read_text())
    require_same("the stack", sum(records[0]["level_counts"]), side**3)
    return "Peak memory of `fuzzy` and `box` on a 2048³ stack", "< 1 GB", f"{peak:.0f} MB"


def time_slow_methods(scratch: Path) -> list[Row]:
    parts = (skeletons, gray_methods, signature_and_maps)
    return [*(line for part in parts for line in part(scratch)), micro_ct(scratch)]
