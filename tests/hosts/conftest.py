import numpy as np
import pytest
from hosts import ImageJ
from PIL import Image


@pytest.fixture
def imagej(build_folder, tmp_path):
    return ImageJ(build_folder, tmp_path)


@pytest.fixture
def grass(textures):
    return np.asarray(Image.open(textures / "grass.png"))[:150, :200]
