"""`fuzzy` reports the histogram of the region, which NumPy can say for any set of pixels."""

import numpy as np
from samples import noise

PICTURE = noise((60, 70))
LESION = np.hypot(*(np.indices((60, 70)) - [[[25]], [[40]]])) < 15
BYTES = LESION * np.uint8(255)
FUZZY = ("--method", "fuzzy", "--range", "0:255")


def histogram(values):
    return np.bincount(values.ravel(), minlength=256).tolist()
