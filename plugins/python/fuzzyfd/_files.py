"""One path, which the program reads and selects from. Arrays that go with it are handed over."""

import math
import os
import struct
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from . import _program
from ._arrays import Pixels, as_array, is_lazy, stored_numbers
from ._errors import InputError
from ._program import PathLike
from ._reading import Reading

_NIFTI_TYPES = {"u1": 2, "i2": 4, "i4": 8, "f4": 16, "f8": 64, "i1": 256, "u2": 512}


def _save_overlay(path: str, kind: str, overlay: Any) -> None:
    """As NIfTI-2, which holds any type and shape. It has no position, and so pairs by index."""
    array = as_array(overlay, kind)
    array = array.compute() if is_lazy(array) else array
    if not 2 <= array.ndim <= 4 or array.size == 0:
        raise InputError(f"{kind} of shape {array.shape} fits no image")
    numbers = stored_numbers(array)
    header = bytearray(544)
    sides = [*numbers.shape[::-1], *[1] * (7 - numbers.ndim)]
    code = _NIFTI_TYPES[numbers.dtype.str[1:]]
    struct.pack_into(
        "=i8shh8q",
        header,
        0,
        540,
        b"n+2\0\r\n\x1a\n",
        code,
        8 * numbers.itemsize,
        numbers.ndim,
        *sides,
    )
    with open(path, "wb") as file:
        file.write(header)
        numbers.tofile(file)


def run(
    command: str, path: PathLike, reading: Reading, options: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """The command's records, which do not speak of the files that stood in for arrays."""
    with tempfile.TemporaryDirectory(prefix="fuzzyfd-") as folder:
        saved = {kind: os.path.join(folder, "array") + kind for kind in reading.arrays()}
        for kind, overlay in reading.arrays().items():
            _save_overlay(saved[kind], kind, overlay)
        try:
            records = _program.run_on_one(command, path, {**reading.given(), **saved, **options})
        except InputError as error:
            message = str(error)
            for kind, overlay in reading.arrays().items():
                message = message.replace(saved[kind], f"of shape {np.shape(overlay)}")
            raise InputError(message) from None
    for record in records:
        for kind in saved:
            del record[f"{kind}_file"], record["parameters"][kind]
    return records


def decoded(path: PathLike, reading: Reading) -> Iterator[tuple[dict[str, Any], Pixels]]:
    """Each subject's record and pixels."""
    with tempfile.TemporaryDirectory(prefix="fuzzyfd-") as folder:
        records = run("pixels", path, reading, {"output": folder})
        reading.check_single(len(records))
        for record in records:
            shape = record["shape"]
            with open(record["raw"], "rb") as raw:
                values = np.fromfile(raw, record["type"], math.prod(shape)).reshape(shape)
                region = np.fromfile(raw, "u1").reshape(shape) if record["has_region"] else None
            yield record, (values, region)
