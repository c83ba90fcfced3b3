"""The code in the manual runs, and its assertions hold."""

import re

import pytest


@pytest.mark.parametrize("needs_compressai", [False, True])
def test_the_python_page(repository, needs_compressai):
    if needs_compressai:
        pytest.importorskip("compressai")
    blocks = python_blocks(repository / "docs/python.md")
    chosen = [block for block in blocks if ("compressai" in block) == needs_compressai]
    assert chosen
    run(chosen)


@pytest.mark.parametrize("page", ["README.md", "python/README.md"])
def test_the_readmes(repository, page):
    blocks = python_blocks(repository / page)
    if any("compressai" in block for block in blocks):
        pytest.importorskip("compressai")
    run(blocks)


def python_blocks(path):
    return re.findall(r"^```python\n(.*?)^```$", path.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def run(blocks):
    """A block may use what those before it defined."""
    names = {}
    for block in blocks:
        exec(block, names)
