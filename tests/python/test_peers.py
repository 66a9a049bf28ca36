"""The real PoreSpy and scikit-image give our numbers."""

import sys
from unittest import mock

import fuzzyfd as fd
import numpy as np
import pytest
from scipy import ndimage
from skimage import measure

pytestmark = pytest.mark.filterwarnings("ignore")


def blobs(shape, blur, level):
    noise = ndimage.gaussian_filter(np.random.default_rng(1).standard_normal(shape), blur)
    return noise > level * noise.std()


def test_porespys_counts(monkeypatch):
    # It only draws with this.
    monkeypatch.setitem(sys.modules, "pyvista", mock.Mock())
    import porespy

    for shape in [(200, 260), (100, 100), (333, 301), (1000, 1000), (64, 70, 50), (125, 128)]:
        pores = blobs(shape, 9, 0.2)
        theirs, ours = porespy.metrics.boxcount(pores), fd.measure(pores, "box", preset="porespy")
        # The last size is 10 ** log10(side) truncated, and NumPy rounds that by the processor.
        assert ours.scales[:-1] == list(theirs.size[:-1]), shape
        assert {ours.scales[-1], theirs.size[-1]} <= {min(shape), min(shape) - 1}
        assert ours.counts == porespy.metrics.boxcount(pores, np.int64(ours.scales)).count, shape


def test_scikit_images_shape_measures():
    cells = blobs((400, 500), 6, 1)
    regions = [each for each in measure.regionprops(measure.label(cells)) if each.area >= 50]
    results = fd.measure(cells, "box", objects=True, shape=True, spacing=0.5, unit="um")
    assert len(regions) > 30
    for region, ours in zip(regions, results, strict=True):
        assert (ours.area, ours.physical_area) == (region.area, region.area / 4)
        assert (ours.object_y, ours.object_x) == region.bbox[:2]
        assert ours.hull_area == region.area_convex
        assert ours.solidity == pytest.approx(region.solidity)
        # The two rules differ only round a pixel that sticks out.
        assert ours.perimeter == pytest.approx(region.perimeter, abs=1.5)
        assert ours.circularity == pytest.approx(4 * np.pi * ours.area / ours.perimeter**2)
        (hull,) = measure.regionprops(region.image_convex.astype(int))
        ratio = hull.axis_major_length / hull.axis_minor_length
        assert ours.span_ratio == pytest.approx(ratio, rel=0.1)


def test_a_disc_is_round():
    disc = fd.measure(np.hypot(*np.indices((301, 301)) - 150) < 140, "box", shape=True)
    assert (disc.solidity, disc.span_ratio, disc.hull_circularity) == pytest.approx((1, 1, 1), 0.01)
