"""What a TIFF's pages and tags mean, beyond their pixels."""

import struct

import numpy as np
import pytest
import tifffile
from formats import coded_tiff, ome, picture, tiff
from PIL import Image
from samples import decoded, noise, outcomes, save

GRAY = noise((40, 48))
RAMP = np.arange(256, dtype=np.uint16) * 257
METRES = (34735, "H", (1, 1, 0, 2, 1024, 0, 1, 1, 3076, 0, 1, 9001))


@pytest.fixture
def read(fuzzyfd, tmp_path):
    def run(content, *words):
        (tmp_path / "a.tif").write_bytes(content)
        return decoded(fuzzyfd, "a.tif", *words)

    return run


def numbered(pages):
    return np.arange(pages, dtype=np.uint8)[:, None, None] + np.zeros((2, 5), np.uint8)


def pages_of(found):
    return [values[..., 0, 0].tolist() for _, values, _ in found]


@pytest.mark.parametrize("text", ["ImageJ=1.53t\n", ome(('DimensionOrder="XYZCT"', ""))])
def test_display_colours_leave_the_stored_values(read, text):
    blue = {"photometric": "palette", "colormap": np.stack([0 * RAMP, 0 * RAMP, RAMP])}
    for options in (blue, {"photometric": "miniswhite"}):
        ((record, values, _),) = read(tiff(GRAY, text, **options))
        assert np.array_equal(values, GRAY)
        assert record["warnings"] == []
    assert np.array_equal(read(tiff(GRAY, **blue))[0][1], (114 * GRAY.astype(int) + 500) // 1000)
    erratic = tiff(GRAY, text, photometric="palette", colormap=RAMP[noise((3, 256))])
    assert read(erratic)[0][0]["warning_codes"] == ["display-colours"]


@pytest.mark.parametrize(
    ("kind", "value", "text"),
    [
        ("i2", -9999, "-9999"),
        ("f4", -9999.9, "-9999.9"),
        ("u1", 0, "0"),
        ("f4", np.finfo("f4").min, "-3.402823e+38"),
    ],
)
def test_no_data_is_outside(fuzzyfd, read, kind, value, text):
    pixels = np.maximum(GRAY, 1).astype(kind)
    pixels[:9, :20] = value
    ((_, _, region),) = read(tiff(pixels, tags=[(42113, "s", text)]))
    assert np.array_equal(region > 0, pixels != pixels[0, 0])
    assert fuzzyfd.record("info", "a.tif")["min"] == 1


def test_a_mask_page_and_unwritten_tiles_are_outside(fuzzyfd, tmp_path, read):
    with tifffile.TiffWriter(tmp_path / "b.tif") as writer:
        writer.write(GRAY, tile=(16, 16), metadata=None)
        writer.write(GRAY > 50, subfiletype=4, photometric="mask", metadata=None)
    ((_, values, region),) = decoded(fuzzyfd, "b.tif")
    assert np.array_equal(values, GRAY)
    assert np.array_equal(region > 0, GRAY > 50)

    tile = GRAY[:16, :16]
    ((record, values, region),) = read(
        coded_tiff((16, 40), [tile.tobytes(), None, tile.tobytes()], 1, 16)
    )
    assert np.array_equal(values[:, 32:], tile[:, :8])
    assert np.array_equal(region[0] > 0, np.arange(40) // 16 != 1)
    assert record["warning_codes"] == ["missing-tiles"]
    # A list of tiles that is too short is damage.
    (tmp_path / "c.tif").write_bytes(coded_tiff((16, 64), [tile.tobytes()] * 2, 1, 16))
    fuzzyfd("info", "c.tif", status=1)


def test_a_slide_is_its_largest_level(fuzzyfd, tmp_path):
    full = noise((64, 96, 3))
    for description, extra in (
        ("Aperio Image Library\n96x64|AppMag = 20|MPP = 0.25", full[:20, :20]),
        (None, None),
    ):
        with tifffile.TiffWriter(tmp_path / "a.svs") as writer:
            writer.write(full, tile=(32, 32), description=description, metadata=None)
            writer.write(full[::4, ::4], metadata=None)
            writer.write(full[::2, ::2], tile=(32, 32), metadata=None)
            if description:
                writer.write(extra, metadata=None)
        ((record, values, _),) = decoded(fuzzyfd, "a.svs", "--channel", "red")
        assert np.array_equal(values, full[..., 0])
        assert record["spacing"] == ([0.25, 0.25] if description else [])


def test_tiles_of_jpeg_2000_are_streamed(fuzzyfd, tmp_path, read):
    colours = noise((700, 900, 3))

    def tiles(pixels):
        padded = np.pad(pixels, ((0, 256), (0, 256), (0, 0)))
        corners = [(x, y) for y in range(0, 700, 256) for x in range(0, 900, 256)]
        return [picture(padded[y : y + 256, x : x + 256], "JPEG2000") for x, y in corners]

    (tmp_path / "a.svs").write_bytes(
        coded_tiff(colours.shape, tiles(colours), 33005, 256, "Aperio", 2)
    )
    save(tmp_path / "a.png", colours)
    words = ("-m", "fuzzy,box", "--stream-above", 1)
    expected = outcomes(fuzzyfd.records("measure", "a.png", *words))
    assert outcomes(fuzzyfd.records("measure", "a.svs", *words)) == expected

    ycbcr = np.asarray(Image.fromarray(colours).convert("YCbCr"))
    content = coded_tiff(colours.shape, tiles(ycbcr), 33003, 256, "Aperio", 2)
    # Pillow truncates its chroma.
    assert np.abs(read(content, "--channel", "blue")[0][1] - colours[..., 2].astype(int)).max() <= 3


def test_arrays_are_neither_dropped_nor_mixed_in_silence(fuzzyfd, tmp_path):
    def write(*arrays, **options):
        with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
            for array in arrays:
                writer.write(array, photometric="minisblack", **options)

    write(GRAY, GRAY[::2, ::2], tile=(16, 16))
    assert len(decoded(fuzzyfd, "a.tif")) == 2
    write(noise((2, 3, 8, 8)), noise((2, 3, 8, 8)))
    assert fuzzyfd.record("info", "a.tif")["warning_codes"] == ["description-mismatch"]
    write(noise((5, 8, 9, 6)), metadata={"axes": "ZYXC"})
    assert "not Y by X" in fuzzyfd("info", "a.tif", status=1).stderr


def test_the_picture_behind_a_preview(fuzzyfd, tmp_path):
    for first, second in ((GRAY[::4, ::4], GRAY), (GRAY, GRAY[::4, ::4])):
        with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
            writer.write(first, subifds=1, subfiletype=int(first is not GRAY), metadata=None)
            writer.write(second, subfiletype=int(second is not GRAY), metadata=None)
        ((_, values, _),) = decoded(fuzzyfd, "a.tif")
        assert np.array_equal(values, GRAY)


def test_axes_follow_the_description(read):
    head = 'DimensionOrder="XYCZT" SizeC="2" SizeZ="2" SizeT="1"'

    def listed(*pages):
        return "".join(
            f'<TiffData IFD="{n}" FirstC="{i // 2}" FirstZ="{i % 2}"/>' for i, n in enumerate(pages)
        )

    elsewhere = (
        '<TiffData IFD="0" PlaneCount="4"><UUID FileName="b.tif">urn:other</UUID></TiffData>'
    )
    cases = [
        (
            ome((head, listed(3, 2, 1, 0)), (head, listed(4, 5, 6, 7))),
            [[3, 2], [1, 0], [4, 5], [6, 7]],
        ),
        (
            ome((head, '<TiffData IFD="4" PlaneCount="4"/>'), (head, "<TiffData/>")),
            [[4, 6], [5, 7], [0, 2], [1, 3]],
        ),
        (ome((head, elsewhere), (head, listed(0, 1, 2, 3))), [[0, 1], [2, 3]]),
        ("SCIFIO=0.45\naxes=X,Y,Z,Channel\nlengths=5,2,3,2\n", [[0, 1, 2], [3, 4, 5]]),
        ("SCIFIO=0.45\naxes=X,Y,Channel,Z\nlengths=5,2,2,3\n", [[0, 2, 4], [1, 3, 5]]),
        ('{"shape": [2, 3, 2, 5], "axes": "QTYX"}', [[0, 3], [1, 4], [2, 5]]),
    ]
    for text, volumes in cases:
        assert pages_of(read(tiff(numbered(np.size(volumes)), text), "--volume")) == volumes, text
    ((record, _, _),) = read(tiff(numbered(3), '{"shape": [3, 2, 5], "axes": "TYX"}'), "--volume")
    assert record["warning_codes"] == ["no-depth"]


@pytest.mark.parametrize(
    ("options", "sides", "unit"),
    [
        ({"tags": [(33550, "d", (10, 30, 0)), METRES]}, [30, 10], "m"),
        ({"tags": [(34264, "d", (3, 8, 0, 0, 4, -6, *[0] * 10)), METRES]}, [10, 5], "m"),
        (
            {"description": "ImageJ=1\nunit=um\nyunit=mm\n", "resolution": (2, 4000)},
            [0.25, 0.5],
            "um",
        ),
        (
            {
                "description": "ImageJ=1\nunit=um\n",
                "resolution": (20000, 20000),
                "resolutionunit": 3,
            },
            [0.5, 0.5],
            "um",
        ),
        (
            {"description": "SCIFIO=1\naxes=X,Y\nlengths=48,40\nscales=2,3\nunits=nm,nm\n"},
            [3, 2],
            "nm",
        ),
        (
            {"tags": [(34682, "s", "[Scan]\r\nPixelWidth=2e-009\r\nPixelHeight=3e-009\r\n")]},
            [0.003, 0.002],
            "um",
        ),
        ({"tags": [(34118, "s", "0\r\n0\r\n0\r\n4.8e-008\r\n")]}, [1.024, 1.024], "um"),
        (
            {"tags": [(34118, "s", "0\r\nAP_IMAGE_PIXEL_SIZE\r\nImage Pixel Size = 5 nm\r\n")]},
            [0.005, 0.005],
            "um",
        ),
        ({"tags": [(50431, "B", b"\0\0PixelSizeX=1e-6\r\nPixelSizeY=1e-6\r\n")]}, [1, 1], "um"),
        (
            {
                "tags": [
                    (65003, "s", "nm"),
                    (65004, "s", "nm"),
                    (65009, "d", (2,)),
                    (65010, "d", (4,)),
                ]
            },
            [4, 2],
            "nm",
        ),
        ({"tags": [(271, "s", "JEOL Ltd.")]}, [], ""),
        ({}, [0.1, 0.1], "mm"),
    ],
)
def test_the_scale_is_the_specimens(read, options, sides, unit):
    ((record, _, _),) = read(tiff(GRAY, **{"resolution": (254, 254), **options}))
    assert (record["spacing"], record["unit"]) == (pytest.approx(sides), unit)


def test_what_is_left_unused_is_noted(read):
    ((record, _, _),) = read(tiff(GRAY, tags=[(34682, "s", "[Image]\nResolutionY=33\n")]))
    assert "0,0,48,33" in record["warnings"][0]
    for kind, codes in ((b"roi ", ["saved-selection"]), (b"luts", [])):
        metadata = b"JIJI" + kind[::-1] + struct.pack("<I", 1) + b"roi over"
        tags = [(50838, "I", (12, 8)), (50839, "B", metadata)]
        assert read(tiff(GRAY, "ImageJ=1\n", tags))[0][0]["warning_codes"] == codes
