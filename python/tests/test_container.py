"""`compress` and `decompress`."""

import struct

import numpy as np
import pytest
import stranger
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_array_equal

from pipecoder import CorruptError, Model, TruncatedError, compress, decompress

TYPES = st.one_of(
    arrays.boolean_dtypes(),
    arrays.integer_dtypes(),
    arrays.unsigned_integer_dtypes(),
    arrays.floating_dtypes(),
)
SHAPES = arrays.array_shapes(min_dims=0, max_dims=4, min_side=0)
SMALL, SMALL_CLASSES = np.int16([[3, -1, 0], [0, 90, 2]]), np.uint8([[0, 1, 0], [1, 2, 1]])


@given(
    arrays.arrays(np.uint8, SHAPES, elements=st.integers(0, 127)),
    TYPES,
    st.sampled_from(["fitted", "adaptive", Model.laplace([1, 9, 30])]),
    st.booleans(),
)
def test_shape_and_type_come_back_for_both_readers(numbers, dtype, model, has_classes):
    values = numbers.astype(dtype).T
    classes = np.asarray(numbers.T % 3) if has_classes else None
    data = compress(values, classes, model)
    for read in decompress, stranger.decompress:
        assert_array_equal(read(data, classes), values, strict=True)


def test_wrong_classes_are_named(latent):
    values, classes = latent
    data, other = compress(values, classes), classes.copy()
    other[-1, -1, -1] ^= 1
    assert_array_equal(decompress(data, classes.astype(">i8")), values)
    for wrong, message in (None, "with classes"), (other, "not the classes"), (classes.T, "shape"):
        with pytest.raises(ValueError, match=message):
            decompress(data, wrong)
    with pytest.raises(ValueError, match="without classes"):
        decompress(compress(values), classes)


def test_all_damage_is_found():
    data = compress(SMALL, SMALL_CLASSES)
    for bit in range(8 * len(data)):
        damaged = bytearray(data)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(CorruptError):
            decompress(damaged, SMALL_CLASSES)
        with pytest.raises(TruncatedError):
            decompress(data[: bit // 8], SMALL_CLASSES)
    with pytest.raises(CorruptError, match="other data follows"):
        decompress(data + b"\0", SMALL_CLASSES)


@pytest.mark.parametrize(
    ("offset", "content", "message"),
    [
        (0, b"\x93NUM", "do not come from"),
        (4, b"\3", "newer format: version 3"),
        (5, b"|O8", "type"),
        (9, b"\2", "fields for classes"),
        (10, b"\1", "fields for classes"),
        (26, struct.pack("<2Q", 0, 2**63), "limits"),
        (26, struct.pack("<2Q", 2**20, 2**20), "max_values"),
        (26, struct.pack("<2Q", 2**16, 2**16), "than the segment can hold"),
        (26, struct.pack("<2Q", 2**10, 2**10), "truncated"),
    ],
)
def test_a_forged_header_is_refused(offset, content, message):
    data = bytearray(compress(SMALL))
    data[offset : offset + len(content)] = content
    with pytest.raises(ValueError, match=message):
        decompress(stranger.with_right_checksum(data))


def test_limits_hold_before_any_work():
    assert_array_equal(decompress(compress(SMALL), max_values=6), SMALL)
    with pytest.raises(ValueError, match="max_values is 5"):
        decompress(compress(SMALL), max_values=5)
    with pytest.raises(ValueError, match="limit"):
        compress(np.broadcast_to(np.int8(0), (2**20 + 1, 2**20)))
    with pytest.raises(TypeError, match="cannot be stored"):
        compress(SMALL.astype(object))
    with pytest.raises(ValueError, match="'fitted', 'adaptive' or a Model"):
        compress(SMALL, model="best")
