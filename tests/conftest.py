import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import patk3d
from support import missing

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", params=["cpu", "vulkan"])
def backend_name(request):
    return request.param


@pytest.fixture
def backend(backend_name):
    """Runs a test on each backend. pytest groups the tests by backend, so Taichi seldom restarts."""
    try:
        return patk3d.use_backend(backend_name)
    except patk3d.BackendError as error:
        missing(str(error))


@pytest.fixture(autouse=True)
def _cpu_unless_asked(request):
    if "backend" not in request.fixturenames:
        patk3d.use_backend("cpu")


@pytest.fixture(params=[np.float64, np.float32], ids=["f64", "f32"])
def dtype(request):
    return request.param


@pytest.fixture
def rng():
    return np.random.default_rng(1990)
