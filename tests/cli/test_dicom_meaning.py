"""How DICOM's frames and files make pictures and volumes, and where its contours lie."""

import itertools
import struct

import nibabel
import numpy as np
import pytest
from formats import dicom, encapsulate, item, slide, structure_set
from samples import decoded, noise, outcomes, save

SERIES = noise((2, 3, 4, 5))
GRAY = noise((37, 50))


def shuffled(items):
    items = list(items)
    return [items[i] for i in np.random.default_rng(1).permutation(len(items))]


def test_a_tiled_slide_is_one_picture(fuzzyfd, tmp_path):
    slide(tmp_path / "full.dcm", [GRAY], 16)
    ((record, values, region),) = decoded(fuzzyfd, "full.dcm")
    assert np.array_equal(values, GRAY)
    assert (region, record["spacing"]) == (None, [0.5, 0.5])

    slide(tmp_path / "sparse.dcm", [GRAY], 16, [(48, 32), (0, 0), (20, 3)])
    ((_, values, region),) = decoded(fuzzyfd, "sparse.dcm")
    assert np.count_nonzero(region) == 2 * 5 + 2 * 256
    assert np.array_equal(values[region > 0], GRAY[region > 0])

    layers = noise((4, 20, 20))
    slide(tmp_path / "planes.dcm", layers, 8, TotalPixelMatrixFocalPlanes=2)
    ((_, values, _),) = decoded(fuzzyfd, "planes.dcm", "--volume", "--channel", 1)
    assert np.array_equal(values, layers[2:])
    slide(tmp_path / "label.dcm", [GRAY], 64, ImageType=["ORIGINAL", "PRIMARY", "LABEL"])
    assert decoded(fuzzyfd, "label.dcm")[0][0]["warning_codes"] == ["slide-preview"]


def test_a_slide_is_streamed(fuzzyfd, tmp_path):
    pixels = noise((700, 900), high=4096, dtype=np.uint16)
    slide(tmp_path / "a.dcm", [pixels], 128)
    save(tmp_path / "a.png", pixels)
    words = ("-m", "fuzzy,box", "--stream-above", 1)
    expected = outcomes(fuzzyfd.records("measure", "a.png", *words))
    assert outcomes(fuzzyfd.records("measure", "a.dcm", *words)) == expected


@pytest.mark.parametrize(
    "attribute", ["TemporalPositionIdentifier", "EchoNumbers", "InstanceNumber"]
)
def test_a_classic_series_has_a_volume_for_each_repeat(fuzzyfd, tmp_path, attribute):
    for name, (t, z) in enumerate(shuffled(itertools.product(range(2), range(3)))):
        number = 2 * z + t if attribute == "InstanceNumber" else t + 1
        dicom(tmp_path / f"in/{name}.dcm", SERIES[t, z], z * 2.0, **{attribute: number})
    found = decoded(fuzzyfd, "in", "--volume")
    assert np.array_equal([values for _, values, _ in found], SERIES)
    assert [(r["file"], r["volume"], r["spacing"]) for r, _, _ in found] == [
        ("in", t, [2, 0.5, 0.5]) for t in (0, 1)
    ]
    (tmp_path / "in/0.dcm").unlink()
    assert "same position" in fuzzyfd("measure", "in", "--volume", status=1).stderr


@pytest.mark.parametrize("located", [True, False])
def test_enhanced_frames_follow_their_dimension_indices(fuzzyfd, tmp_path, located):
    order = shuffled(itertools.product(range(2), range(3)))
    dicom(
        tmp_path / "a.dcm",
        [SERIES[t, z] for t, z in order],
        without=["ImagePositionPatient"],
        DimensionIndexSequence=[
            item(DimensionIndexPointer=tag) for tag in (0x00209057, 0x00189082)
        ],
        PerFrameFunctionalGroupsSequence=[
            item(
                FrameContentSequence=[item(DimensionIndexValues=[z + 1, t + 1])],
                PlanePositionSequence=[item(ImagePositionPatient=[0, 0, z])] * located,
            )
            for t, z in order
        ],
    )
    assert np.array_equal(
        [values for _, values, _ in decoded(fuzzyfd, "a.dcm", "--volume")], SERIES
    )


def test_ultrasound_has_the_scale_of_its_tissue_regions(fuzzyfd, tmp_path):
    def region(form, across, down):
        return item(
            RegionSpatialFormat=form,
            PhysicalUnitsXDirection=3,
            PhysicalUnitsYDirection=3,
            PhysicalDeltaX=across,
            PhysicalDeltaY=down,
        )

    for form, spacing in ((3, pytest.approx([0.2, 0.1])), (1, None)):
        regions = [region(form, 0.5, 0.5), region(1, 0.01, 0.02)]
        dicom(
            tmp_path / "a.dcm", GRAY, without=["PixelSpacing"], SequenceOfUltrasoundRegions=regions
        )
        assert fuzzyfd.record("info", "a.dcm")["spacing"] == spacing


@pytest.mark.parametrize("kind", ["MOSAIC", "VFRAME", "GRID"])
def test_packed_slices_are_warned_of(fuzzyfd, tmp_path, kind):
    dicom(tmp_path / "a.dcm", GRAY, ImageType=["ORIGINAL", "PRIMARY", kind])
    assert fuzzyfd.record("info", "a.dcm")["warning_codes"] == ["mosaic"]


def test_runs_of_single_bits(fuzzyfd, tmp_path):
    bits = (noise((9, 11)) > 99).astype(np.uint8)
    for stored in (np.packbits(bits, bitorder="little").tobytes(), bits.tobytes()):
        for kept in (len(stored), len(stored) - 2):
            frame = struct.pack("<II56xB", 1, 64, kept - 1) + stored[:kept]
            one_bit = {"BitsAllocated": 1, "BitsStored": 1, "HighBit": 0}
            encapsulate(dicom(tmp_path / "a.dcm", bits), [frame], "1.2.840.10008.1.2.5", **one_bit)
            if kept == len(stored):
                assert np.array_equal(decoded(fuzzyfd, "a.dcm")[0][1], bits)
            else:
                assert "truncated" in fuzzyfd("info", "a.dcm", status=1).stderr


def circle(x, y, z, radius):
    turns = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    return np.stack([x + radius * np.cos(turns), y + radius * np.sin(turns), z + 0 * turns], 1)


@pytest.fixture
def structures(tmp_path):
    """A tube, a disc that overlaps it, and a marker; and which points in space each holds."""
    tube = [circle(6, 7, z, radius) for z in (2, 4, 6) for radius in (4.1, 1.6)]
    structure_set(tmp_path / "set.dcm", {3: tube, 8: [circle(9, 9, 4, 2.6)], 9: [[(1, 1, 2)]]})

    def holds(number, x, y, z):
        if number == 8:
            return (np.hypot(x - 9, y - 9) < 2.6) & (abs(z - 4) < 1)
        return (abs(np.hypot(x - 6, y - 7) - 2.85) < 1.25) & (abs(z - 4) < 3)

    return holds


def test_a_structure_set_is_filled_on_its_series(fuzzyfd, tmp_path, structures):
    volume = noise((5, 28, 30))
    for z, plane in enumerate(volume):
        dicom(tmp_path / f"ct/{z}.dcm", plane, 2.0 * z)
    (tmp_path / "set.dcm").rename(tmp_path / "ct/set.dcm")
    z, y, x = np.indices(volume.shape) * np.reshape([2, 0.5, 0.5], (3, 1, 1, 1))
    found = decoded(fuzzyfd, "ct", "--volume", "--labels", "ct/set.dcm")
    assert [record["label"] for record, _, _ in found] == [3, 8]
    for record, values, region in found:
        assert np.array_equal(values[region > 0], volume[structures(record["label"], x, y, z)])
    ((record, _, region),) = decoded(fuzzyfd, "ct", "--volume", "--mask", "ct/set.dcm")
    assert np.array_equal(region > 0, structures(3, x, y, z) | structures(8, x, y, z))
    assert "structures 3, 8" in record["warnings"][0]
    assert len(fuzzyfd.records("info", "ct")) == 5


def test_contours_through_voxel_centres_keep_them_and_stay_on_their_slices(fuzzyfd, tmp_path):
    for z in range(8):
        dicom(tmp_path / f"ct/{z}.dcm", GRAY, 2.0 * z)
    diamond = [(5, 3), (7, 5), (5, 7), (3, 5)]
    structure_set(tmp_path / "set.dcm", {1: [[(x, y, z) for x, y in diamond] for z in (2, 12)]})
    ((record, _, region),) = decoded(fuzzyfd, "ct", "--volume", "--mask", "set.dcm")
    z, y, x = np.indices(region.shape)
    assert np.array_equal(region > 0, (abs(x - 10) + abs(y - 10) <= 4) & np.isin(z, (1, 6)))
    assert "left empty" in record["warnings"][0]


def test_gates_of_nuclear_medicine_are_volumes(fuzzyfd, tmp_path):
    dicom(tmp_path / "a.dcm", SERIES.reshape(6, 4, 5), SliceVector=[1, 2, 3] * 2)
    assert np.array_equal(
        [values for _, values, _ in decoded(fuzzyfd, "a.dcm", "--volume")], SERIES
    )


def test_a_structure_set_is_filled_on_any_grid(fuzzyfd, tmp_path, structures):
    sagittal = np.array([[0, 0, -0.5, 0], [0, 0.5, 0, -14], [0.4, 0, 0, 0.1], [0, 0, 0, 1]])
    nibabel.save(nibabel.Nifti1Image(noise((22, 28, 26)), sagittal), tmp_path / "a.nii")
    k, j, i = np.indices((26, 28, 22))
    ((_, _, region),) = decoded(fuzzyfd, "a.nii", "--mask", "set.dcm", "--mask-select", 3)
    assert np.array_equal(region > 0, structures(3, 0.5 * k, 14 - 0.5 * j, 0.1 + 0.4 * i))

    sagittal[2, 3] = 100
    nibabel.save(nibabel.Nifti1Image(noise((22, 28, 26)), sagittal), tmp_path / "far.nii")
    assert "miss the image" in fuzzyfd("measure", "far.nii", "--mask", "set.dcm", status=1).stderr
    save(tmp_path / "a.png", GRAY)
    assert "where it lies" in fuzzyfd("measure", "a.png", "--mask", "set.dcm", status=1).stderr
