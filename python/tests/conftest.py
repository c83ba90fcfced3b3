import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import pipecoder

# The same examples in every run. `--hypothesis-profile fuzz` searches at length instead.
_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=100, derandomize=True, **_common)
settings.register_profile("fuzz", max_examples=20_000, **_common)
settings.load_profile("quick")

LEVELS = np.geomspace(0.11, 64, 32)


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def real_data():
    if "PIPECODER_DATA" not in os.environ:
        pytest.skip("PIPECODER_DATA is not set")
    return Path(os.environ["PIPECODER_DATA"])


@pytest.fixture(scope="session")
def model():
    return pipecoder.Model.gaussian(LEVELS)


@pytest.fixture
def latent():
    """int32 values drawn from `model`, and their uint8 classes. They fill more than one block."""
    random = np.random.default_rng(1)
    classes = random.integers(0, 24, (20, 41, 50), np.uint8)
    return random.normal(0, LEVELS[classes]).round().astype(np.int32), classes
