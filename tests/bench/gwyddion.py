"""Gwyddion's four fractal dimensions, from its own library."""

import ctypes
from ctypes import byref, c_double, c_int, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

METHODS = {
    "partitioning": "partitioning",
    "cubecounting": "cube counting",
    "triangulation": "triangulation",
    "psdf": "power spectrum",
}
LINEAR_INTERPOLATION = 2

# The second library uses the first without linking it.
ctypes.CDLL("libgwyddion2.so.0", ctypes.RTLD_GLOBAL)
_process = ctypes.CDLL("libgwyprocess2.so.0")
_objects = ctypes.CDLL("libgobject-2.0.so.0")
_process.gwy_process_type_init()


def _call(name: str, returns: Any, *arguments: Any) -> Any:
    function = getattr(_process, name)
    function.restype = returns
    return function(*arguments)


def dimension(values: NDArray[Any], method: str) -> float:
    """Fitted over the whole curve, as its dialog does until a range is picked."""
    rows, columns = values.shape
    sides = (columns, rows, c_double(columns), c_double(rows))
    field = c_void_p(_call("gwy_data_field_new", c_void_p, *sides, 0))
    heights = np.ascontiguousarray(values, float)
    place = _call("gwy_data_field_get_data", c_void_p, field)
    ctypes.memmove(place, heights.ctypes.data, heights.nbytes)
    x, y = (c_void_p(_call("gwy_data_line_new", c_void_p, 9, c_double(1), 1)) for _ in "xy")
    name = f"gwy_data_field_fractal_{method}"
    _call(name, None, field, x, y, c_int(LINEAR_INTERPOLATION))
    found = float(_call(f"{name}_dim", c_double, x, y, byref(c_double()), byref(c_double())))
    for each in (field, x, y):
        _objects.g_object_unref(each)
    return found
