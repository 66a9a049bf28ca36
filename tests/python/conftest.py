"""Fixtures for the installed package. The `fuzzyfd` fixture is the program of the normal build."""

import dask
import numpy as np
import pytest
from dask.distributed import Client, LocalCluster
from PIL import Image


def pytest_configure(config):
    for ignored in ("fuzzyfd.ResultWarning", "DeprecationWarning:(pydicom|pydantic)"):
        config.addinivalue_line("filterwarnings", f"ignore::{ignored}")


@pytest.fixture(scope="session")
def brick(textures):
    pixels = np.array(Image.open(textures / "brick.png"))
    pixels.setflags(write=False)
    return pixels


@pytest.fixture(scope="session")
def patch(brick):
    """Small, with sides that nothing divides."""
    return brick[100:197, 50:163]


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    # Without a dashboard the scheduler still serves its health page, by default on a fixed port.
    health = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.worker.profile.enabled": False}),
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=health, **local
        ) as cluster,
        Client(cluster, set_as_default=False) as connected,
    ):
        yield connected
