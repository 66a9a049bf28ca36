"""Batch Folder reads a folder as the program does."""

import struct
import zlib

import numpy as np
import tifffile
from hosts import assert_same
from PIL import Image
from samples import save


def test_a_batch_goes_on_after_a_bad_file(imagej, fuzzyfd, tmp_path, grass):
    save(tmp_path / "my study" / "a.png", grass)
    (tmp_path / "my study" / "b.png").write_bytes(b"\x89PNG no more")
    (tmp_path / "my study" / "b.tif").write_bytes(b"II*\0\x08\0\0\0" + bytes(99))
    (tmp_path / "my study" / "b.pgm").write_bytes(b"P5 no more")
    (tmp_path / "my study" / "notes.txt").write_text("not an image")
    save(tmp_path / "my study" / "c" / "empty.png", np.zeros((40, 40), np.uint8))
    rows = imagej(
        'folder = here + "my study"; run("fuzzyfd Batch Folder...", "input=&folder method=box");'
    )
    assert [(row["Label"], row["status"]) for row in rows] == [
        ("a.png", "ok"),
        ("b.pgm", "error"),
        ("b.png", "error"),
        ("b.tif", "error"),
        ("c/empty.png", "undefined"),
    ]
    assert {row["dimension"] for row in rows[1:]} == {"NaN"}
    assert_same(rows[:1], fuzzyfd.records("measure", "my study/a.png", "--method", "box"))


def test_a_folder_gets_the_programs_common_range(fuzzyfd, imagej, tmp_path, textures):
    picture = np.asarray(Image.open(textures / "gravel.png"))
    for side in (12, 200, 400, 512):
        save(tmp_path / f"in/{side:03}.png", picture[:side, :side])
    options = "method=box,variogram sizes=common"
    rows = imagej(f'run("fuzzyfd Batch Folder...", "input=[" + here + "in] {options}");')
    assert_same(rows, fuzzyfd.records("measure", "in", "-m", "box,variogram", "--sizes", "common"))
    assert [row["status"] for row in rows] == ["undefined"] * 2 + ["ok"] * 6


def test_a_batch_reads_files_as_the_program_does_or_says_not(imagej, fuzzyfd, tmp_path, grass):
    (tmp_path / "in").mkdir()
    for code in range(1, 9):
        tags = Image.Exif()
        tags[274] = code
        Image.fromarray(grass).save(tmp_path / f"in/turned{code}.jpg", exif=tags, quality=95)
        tifffile.imwrite(tmp_path / f"in/turned{code}.tif", grass, extratags=[(274, "H", 1, code)])
        Image.fromarray(grass).save(tmp_path / f"in/turned{code}.png", exif=tags)
    deep = np.dstack([grass, grass[::-1], grass[:, ::-1]]).astype(np.uint16) * 250
    tifffile.imwrite(tmp_path / "in/deep.tif", deep, photometric="rgb")
    planar = np.moveaxis(deep, 2, 0)
    tifffile.imwrite(tmp_path / "in/planar.tif", planar, photometric="rgb", planarconfig="separate")
    (tmp_path / "in/deep.png").write_bytes(deep_png(deep))
    for name in ("clear.png", "clear.tif"):
        save(tmp_path / "in" / name, np.dstack([grass] * 3 + [np.uint8(255) * (grass > 90)]))
    for kind in ("png", "gif"):
        Image.fromarray(grass).save(tmp_path / f"in/opaque.{kind}", comment=b"a" * 300)
        keyed = Image.fromarray(np.where(grass > 90, grass, 0))
        keyed.save(tmp_path / f"in/clear key.{kind}", transparency=0, loop=0)
    rows = imagej('run("fuzzyfd Batch Folder...", "input=[" + here + "in] method=dbc");', "xvfb")
    records = fuzzyfd.records("measure", "in", "-m", "dbc")
    for row, record in zip(rows, records, strict=True):
        if "the program's result" in row["warnings"]:
            assert row["Label"].startswith(("clear", "deep.png"))
        else:
            assert_same([row], [record])


def deep_png(samples):
    def chunk(kind, data):
        return (
            len(data).to_bytes(4, "big") + kind + data + zlib.crc32(kind + data).to_bytes(4, "big")
        )

    header = struct.pack(">2I5B", samples.shape[1], len(samples), 16, 2, 0, 0, 0)
    rows = b"".join(b"\0" + row.astype(">u2").tobytes() for row in samples)
    chunks = chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + chunks
