"""Whatever holds the same numbers gives the same bytes, and no number is ever changed."""

import array
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_array_equal

from pipecoder import Model, compress, decode, encode

ADAPTIVE = Model.adaptive()
NUMBER_TYPES = [
    order + code
    for order in "<>"
    for code in ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8")
]


def misaligned(source):
    copy = np.frombuffer(bytearray(source.nbytes + 1), source.dtype, offset=1).reshape(source.shape)
    copy[...] = source
    return copy


def read_only(source):
    return np.frombuffer(source.tobytes(), source.dtype).reshape(source.shape)


FORMS = {
    "fortran": np.asfortranarray,
    "strided": lambda source: source.repeat(2, axis=-1)[..., ::2],
    "reversed": lambda source: source[::-1].copy()[::-1],
    "misaligned": misaligned,
    "read-only": read_only,
    "list": np.ndarray.tolist,
    "objects": lambda source: source.astype(object),
    "unmasked": np.ma.masked_array,
    "memoryview": memoryview,
    "long long": lambda source: source.astype(np.longlong),
    **{code: lambda source, code=code: source.astype(code) for code in NUMBER_TYPES},
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_an_array_gives_the_same_bytes(latent, model, form):
    values, classes = abs(latent[0][:3]), latent[1][:3].astype(np.int32)
    data = encode(values, classes, model)
    assert encode(form(values), form(classes), model) == data
    assert encode(form(values), classes, model) == encode(values, form(classes), model) == data
    assert_array_equal(decode(data, form(classes), model), values)


def test_other_sequences_and_scalars():
    data = encode([0, 1, 1], None, ADAPTIVE)
    for values in (0, 1, 1), [False, True, True], array.array("q", [0, 1, 1]), [-0.0, 1.0, 1]:
        assert encode(values, None, ADAPTIVE) == data
    assert decode(encode(-7, 3, ADAPTIVE), 3, ADAPTIVE).tolist() == -7
    assert decode(encode([], [], ADAPTIVE), [], ADAPTIVE).shape == (0,)


def test_broadcast_classes_beyond_a_byte():
    values = np.arange(600).reshape(300, 2)
    classes = np.broadcast_to(np.arange(300)[:, None], values.shape)
    model = Model.fit(values, classes)
    data = encode(values, classes, model)
    assert data == encode(values, classes.astype(np.uint16), model)
    assert_array_equal(decode(data, classes, model), values)


@given(arrays.arrays(st.sampled_from(NUMBER_TYPES), st.integers(1, 3)))
def test_a_number_comes_back_or_is_refused(values):
    if all(float(v).is_integer() and -(2**31) <= v < 2**31 for v in values.tolist()):
        data = encode(values, None, ADAPTIVE)
        assert decode(data, None, ADAPTIVE, shape=len(values)).tolist() == values.tolist()
    else:
        with pytest.raises(ValueError, match=r"in values (does not fit|is not a whole)"):
            encode(values, None, ADAPTIVE)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, 0.5], "0.5 in values is not a whole number"),
        ([np.nan], "nan in values is not a whole number"),
        ([-np.inf], "inf in values is not a whole number"),
        ([Fraction(1, 3)], "1/3 in values is not a whole number"),
        ([2**31], "2147483648 in values does not fit in int32"),
        ([-(2**31) - 1], "-2147483649 in values does not fit in int32"),
        ([2**64 - 1], "18446744073709551615 in values does not fit"),
        ([10**400], "in values does not fit"),
        (np.float32([2**31]), "in values does not fit"),
        (np.uint32([2**32 - 1]), "4294967295 in values does not fit"),
        (np.ma.masked_equal([1, 2], 2), "masked"),
    ],
)
def test_bad_values_are_named(values, message):
    with pytest.raises(ValueError, match=message):
        encode(values, None, ADAPTIVE)


@pytest.mark.parametrize("values", [["1"], [1j], [None], None, b"12", np.array([1], "m8[s]")])
def test_what_is_no_real_number_is_refused(values):
    with pytest.raises(TypeError, match="values must be an array of real numbers"):
        encode(values, None, ADAPTIVE)


@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "i8", "u4", "u8", "f4"])
def test_classes_do_not_wrap(dtype):
    for wrong in [-1] * (dtype[0] != "u") + [65536] * (dtype[1] in "48"):
        with pytest.raises(ValueError, match=rf"{wrong}\S* in classes"):
            encode([0, 0], np.array([0, wrong], dtype), ADAPTIVE)


@pytest.mark.parametrize("dtype", ["i4", "i8"])
@pytest.mark.parametrize("high", [255, 256, 32768, 65535])
def test_wide_classes_are_narrowed_right_in_every_place(dtype, high):
    values = np.zeros(35, np.int32)  # Two vectors and a rest.
    for place in range(len(values)):
        classes = np.arange(len(values), dtype=dtype)
        classes[place] = high
        # A container has the checksum of its classes.
        expected = compress(values, classes.astype(np.uint16), ADAPTIVE)
        assert compress(values, classes, ADAPTIVE) == expected
        for wrong in high + 65536, -high:
            classes[place] = wrong
            with pytest.raises(ValueError, match=f"{wrong} in classes"):
                encode(values, classes, ADAPTIVE)


@pytest.mark.parametrize("shape", [(3, 2), (6,), (1, 2, 3), (2, 1)])
def test_shapes_must_be_equal(shape):
    with pytest.raises(ValueError, match=r"values, \(2, 3\), and of classes"):
        encode(np.zeros((2, 3), int), np.zeros(shape, int), ADAPTIVE)


@pytest.mark.parametrize("dtype", NUMBER_TYPES)
def test_decoding_gives_any_type_that_holds_the_values(dtype):
    decoded = decode(encode([0, 127], None, ADAPTIVE), None, ADAPTIVE, shape=2, dtype=dtype)
    assert_array_equal(decoded, np.array([0, 127], dtype), strict=True)


@pytest.mark.parametrize(
    ("value", "dtype"),
    [
        (128, "i1"),
        (-1, "u1"),
        (-1, "u8"),
        (40000, ">i2"),
        (2049, "f2"),
        (2**24 + 1, "f4"),
        (2, "?"),
    ],
)
def test_decoding_never_wraps_or_rounds(value, dtype):
    with pytest.raises(ValueError, match="fit"):
        decode(encode([value], None, ADAPTIVE), None, ADAPTIVE, shape=1, dtype=dtype)


@pytest.mark.parametrize("form", ["fortran", "strided", "misaligned", "<i2", ">i4", "<f8"])
def test_out_is_filled_in_place(latent, model, form):
    values, classes = latent
    out = FORMS[form](np.zeros_like(values))
    assert decode(encode(values, classes, model), classes, model, out=out) is out
    assert_array_equal(out, values)


def test_a_bad_out_is_named():
    classes = np.zeros(4, np.uint8)
    data = encode(classes, classes, ADAPTIVE)
    for options, message in [
        ({"out": read_only(classes)}, "read-only"),
        ({"out": classes}, "shares memory"),
        ({"out": np.zeros(5, int)}, "shapes"),
        ({"out": np.zeros(4, int), "shape": 5}, "shapes"),
        ({"out": np.zeros(4, int), "dtype": "i1"}, "dtype"),
        ({"out": [0] * 4}, "NumPy array"),
        ({"dtype": str}, "cannot be decoded"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            decode(data, classes, ADAPTIVE, **options)


def test_data_is_anything_bytes_like():
    data = encode([5, 6], None, ADAPTIVE)
    for form in bytearray(data), memoryview(data), np.frombuffer(data, np.uint8):
        assert decode(form, None, ADAPTIVE, shape=2).tolist() == [5, 6]
    for wrong in "text", 5, None:
        with pytest.raises(TypeError, match="bytes-like"):
            decode(wrong, None, ADAPTIVE, shape=2)


def test_plain_arrays_are_not_copied():
    values, classes = np.zeros(1 << 20, np.int16), np.zeros(1 << 20, np.uint8)
    tracemalloc.start()  # It sees NumPy's allocations.
    decode(encode(values, classes, ADAPTIVE), classes, ADAPTIVE, out=values)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < classes.nbytes // 4
