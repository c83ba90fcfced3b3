"""The script that makes the array benchmark's samples from images."""

import subprocess
import sys

import numpy as np
import pytest

Image = pytest.importorskip("PIL.Image")


@pytest.fixture
def make_samples(repository, tmp_path):
    def run(image):
        command = [sys.executable, repository / "benches/peers/arrays/make_samples.py", image]
        return subprocess.run(
            [*command, "-o", tmp_path], capture_output=True, text=True, check=False
        )

    return run


@pytest.mark.parametrize(("mode", "blocks"), [("L", 6), ("I;16", 6), ("P", 10), ("RGBA", 10)])
def test_a_ramp_in_every_mode(make_samples, tmp_path, mode, blocks):
    ramp = np.tile(np.arange(18, dtype=np.uint8) * 15, (9, 1))
    deep = Image.fromarray(ramp * np.uint16(257))
    (deep if mode == "I;16" else Image.fromarray(ramp).convert(mode)).save(tmp_path / "ramp.png")
    assert make_samples(tmp_path / "ramp.png").returncode == 0

    residuals = np.load(tmp_path / "ramp-residuals.values.npy")
    assert residuals.dtype == np.int16
    assert residuals.tolist() == [-128] + [15] * 17 + [0] * 8 * 18
    dct = np.load(tmp_path / "ramp-dct.values.npy").reshape(blocks, 64)
    # The mean is 52.5 and the DC's step 8. In zigzag order the horizontal frequency comes first.
    assert dct[0, 0] == pytest.approx(52.5 - 128, abs=0.5)
    assert dct[0, 1] < 0 == dct[0, 2]
    classes = np.load(tmp_path / "ramp-dct.classes.npy")
    assert (classes.dtype, classes.tolist()) == (np.uint8, list(range(64)) * blocks)
    assert "--force" in make_samples(tmp_path / "ramp.png").stderr


def test_a_file_that_is_no_image(make_samples):
    result = make_samples(__file__)
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
