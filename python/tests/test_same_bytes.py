"""Python, C and Rust write the same bytes for the same array and model."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pipecoder import Model, encode

SOURCES = Path(__file__).with_name("same_bytes")


def run(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout


@pytest.fixture(scope="module")
def programs(repository, tmp_path_factory):
    if sys.platform != "linux" or not all(map(shutil.which, ["cargo", "cc"])):
        pytest.skip("this needs Linux, cargo and cc")
    messages = run(
        *["cargo", "rustc", "--quiet", "--lib", "--manifest-path", repository / "Cargo.toml"],
        *["--no-default-features", "--features=capi", "--crate-type=rlib,staticlib"],
        *["--config=profile.dev.package.pipecoder.opt-level=0", "--message-format=json"],
    )
    built = [m["filenames"] for m in map(json.loads, messages.splitlines()) if "filenames" in m]
    library = {Path(name).suffix: Path(name) for name in built[-1]}
    folder, dependencies = tmp_path_factory.mktemp("programs"), library[".a"].with_name("deps")
    run(
        *["rustc", "--edition=2024", SOURCES / "encode.rs", "-o", folder / "rust"],
        *["--extern", f"pipecoder={library['.rlib']}", "-L", dependencies],
    )
    run(
        *["cc", "-Wall", "-Wextra", "-Werror", SOURCES / "encode.c", "-o", folder / "c"],
        *["-I", repository / "include", library[".a"], "-lm", "-lpthread", "-ldl"],
    )
    return folder


@pytest.mark.parametrize("language", ["c", "rust"])
@pytest.mark.parametrize("kind", ["gaussian", "fitted", "adaptive"])
def test_same_bytes(programs, tmp_path, latent, language, kind):
    values, classes = latent
    values.tofile(tmp_path / "values")
    classes.tofile(tmp_path / "classes")
    model = {
        "gaussian": Model.gaussian(np.arange(1, 33) ** 2 / 8),
        "fitted": Model.fit(values, classes),
        "adaptive": Model.adaptive(),
    }[kind]
    theirs = run(programs / language, kind, tmp_path / "values", tmp_path / "classes")
    assert theirs == model.to_bytes() + encode(values, classes, model)
