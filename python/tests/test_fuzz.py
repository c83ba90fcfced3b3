"""Damaged bytes give a result of the right form or a ValueError, and nothing else.

A panic in Rust would arrive as an exception that is no ValueError. For a long search:

    pytest python/tests/test_fuzz.py --hypothesis-profile fuzz
"""

from contextlib import suppress

import numpy as np
import stranger
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import pipecoder
from pipecoder import Model

CLASSES = np.arange(300, dtype=np.uint8) % 4
VALUES = (np.random.default_rng(3).standard_cauchy(300) * CLASSES**2).round().astype(np.int32)
MODELS = st.sampled_from(
    [Model.fit(VALUES, CLASSES), Model.gaussian([0.1, 1, 9, 500]), Model.adaptive()]
)


@st.composite
def damaged(draw, original):
    """`original` with a few stretches overwritten, removed or put in."""
    data = bytearray(original)
    for _ in range(draw(st.integers(1, 4))):
        start, content = draw(st.integers(0, len(data))), draw(st.binary(max_size=8))
        data[start : start + draw(st.just(len(content)) | st.integers(0, 8))] = content
    return bytes(data)


@given(st.data(), MODELS, st.sampled_from(["blocks", "sequential"]), st.sampled_from(["i4", "i1"]))
def test_segments(source, model, layout, dtype):
    original = pipecoder.encode(VALUES, CLASSES, model, layout=layout)
    data = source.draw(damaged(original) | st.binary(max_size=400))
    with suppress(ValueError):
        assert pipecoder.decode(data, CLASSES, model, dtype=dtype).shape == CLASSES.shape


@given(st.data(), MODELS)
def test_models(source, model):
    with suppress(pipecoder.CorruptError):
        other = Model.from_bytes(source.draw(damaged(model.to_bytes())))
        data = pipecoder.encode(VALUES, None, other)
        assert_array_equal(pipecoder.decode(data, None, other, shape=300), VALUES)


@given(st.data(), MODELS, st.sampled_from([None, CLASSES]))
def test_containers_agree_with_the_independent_reader(source, model, classes):
    original = pipecoder.compress(VALUES, classes, model)
    data = stranger.with_right_checksum(source.draw(damaged(original)))
    try:
        values = pipecoder.decompress(data, classes, max_values=1 << 20)
    except ValueError:
        assert data != original
    else:
        assert_array_equal(values, stranger.decompress(data, classes), strict=True)


@given(st.binary(max_size=80), st.sampled_from(["pipe", "m"]), st.booleans())
def test_bins(data, engine, is_indexed):
    options = {"indices": CLASSES} if is_indexed else {"probabilities": CLASSES / 3}
    with suppress(pipecoder.CorruptError):
        assert pipecoder.decode_bins(data, engine=engine, **options).view(np.uint8).max() <= 1
