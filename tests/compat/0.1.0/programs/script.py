"""A user's script, written against fuzzyfd 0.1.0. Its argument is a picture of the gasket."""

import math
import sys

import fuzzyfd
import numpy as np

GASKET = math.log2(3)
path = sys.argv[1]
y, x = np.indices((64, 64))
gasket = x & y == 0

assert math.isclose(fuzzyfd.measure(path).dimension, GASKET)
rows = fuzzyfd.measure_files([path], ["fuzzy", "box"], sizes=[2, 4, 8], curves=False)
assert [math.isclose(row["dimension"], GASKET) for row in rows] == [True, True]

result = fuzzyfd.measure(gasket, "box", sizes=(1, 2, 4), spacing=0.5, unit="mm", threads=1)
assert (result.counts, result.physical_scales) == ([729, 243, 81], [0.5, 1, 2])
assert fuzzyfd.measure(gasket, result.method, **result.parameters).counts == result.counts

quarters = 1 + (x >= 32) + 2 * (y >= 32)
objects = fuzzyfd.measure(gasket, "box", labels=quarters, sizes=[1, 2])
assert [(each.label, each.status) for each in objects][2:] == [(3, "ok"), (4, "undefined")]
assert (
    fuzzyfd.measure(gasket, "box", mask=y < 32, roi=(0, 0, 32, 64), sizes=[1, 2]).counts[0] == 243
)
assert [each.slice for each in fuzzyfd.measure(np.stack([gasket] * 2), slices=True)] == [0, 1]
colour = np.dstack([gasket * np.uint8(255)] * 3)
assert math.isclose(fuzzyfd.measure(colour, channel="luma").dimension, GASKET)

values, record = fuzzyfd.local_map(np.full((20, 20), 9, np.uint8), window=5, with_record=True)
assert np.allclose(values, 2)
assert record.parameters["window"] == 5
assert fuzzyfd.signature(gasket).status == "ok"
assert np.count_nonzero(fuzzyfd.generate("carpet", size=27)) == 512
assert "sizes" in [spec.name for spec in fuzzyfd.methods()["box"].parameters]
