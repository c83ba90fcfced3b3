"""Round trips of arrays, in one call and through encoder and decoder objects."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_array_equal

import pipecoder
from pipecoder import CorruptError, Decoder, Encoder, Model, TruncatedError, decode, encode

LAYOUTS = ["blocks", "sequential"]
MODELS = [
    Model.gaussian([0.11, 1, 300]),
    Model.laplace([0.2, 5, 1000]),
    Model.two_sided_geometric([0.5, 2, 40]),
    Model.from_frequencies([(-1, [1, 8, 1]), (100, [5]), (-3, [1, 0, 0, 7])]),
    Model.adaptive(),
]


@st.composite
def values_and_classes(draw):
    shape = draw(arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=9))
    dtype = draw(st.sampled_from(["i1", "u1", "i2", "u2", "i4"]))
    classes = arrays.arrays(np.uint8, shape, elements=st.integers(0, 2))
    return draw(arrays.arrays(dtype, shape)), draw(classes)


@given(values_and_classes(), st.sampled_from([*MODELS, None]), st.sampled_from(LAYOUTS))
def test_every_value_comes_back_under_every_model(pair, model, layout):
    values, classes = pair
    model = model or Model.fit(values, classes)
    data = encode(values, classes, model, layout=layout)
    assert_array_equal(decode(data, classes, model), values.astype(np.int32), strict=True)
    assert_array_equal(decode(data, classes, model, dtype=values.dtype), values, strict=True)


def test_no_classes_are_class_zero(latent):
    values, model = latent[0], MODELS[1]
    data = encode(values, None, model)
    assert data == encode(values, np.zeros_like(values), model)
    assert_array_equal(decode(data, None, model, shape=values.shape), values)
    assert_array_equal(decode(data, None, model, shape=values.size), values.ravel())
    with pytest.raises(TypeError, match="needs a shape"):
        decode(data, None, model)


def test_classes_may_depend_on_the_array_before(latent, model):
    first, classes = latent
    encoder = Encoder()
    encoder.encode(first, classes, model)
    encoder.encode(first // 2, np.minimum(abs(first), 9), MODELS[-1])
    data = encoder.finish()

    decoder = Decoder(data)
    decoded = decoder.decode(classes, model)
    assert_array_equal(decoder.decode(np.minimum(abs(decoded), 9), MODELS[-1]), first // 2)
    assert decoder.finish() == len(data)


@given(st.lists(st.integers(0, 2050), max_size=12))
def test_the_sequential_layout_decodes_in_any_pieces(cuts):
    classes = np.arange(2050) % 3
    values = np.random.default_rng(0).integers(-9, 9, 2050) * classes
    decoder = Decoder(encode(values, classes, MODELS[0], layout="sequential"))
    pieces = [decoder.decode(piece, MODELS[0]) for piece in np.split(classes, sorted(cuts))]
    assert_array_equal(np.concatenate(pieces), values)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_segments_delimit_themselves(latent, model, layout):
    encoder, segments = Encoder(layout=layout), []
    for values, classes in zip(*latent, strict=True):
        encoder.encode(values, classes, model)
        segments.append(encoder.finish())
        assert segments[-1] == encode(values, classes, model, layout=layout)
    decoder = Decoder(b"".join(segments) + b"other data")
    for values, classes, segment in zip(*latent, segments, strict=True):
        assert_array_equal(decoder.decode(classes, model), values)
        assert decoder.finish() == len(segment)


def test_reset_forgets_the_arrays_and_what_was_learnt(latent):
    values, classes = latent
    encoder = Encoder()
    encoder.encode(values + 50, classes, Model.adaptive())
    encoder.reset()
    encoder.encode(values, classes, Model.adaptive())
    assert encoder.finish() == encode(values, classes, Model.adaptive())


def test_bytes_do_not_depend_on_threads(latent, model):
    values, classes = (np.tile(array, 30) for array in latent)
    data = encode(values, classes, model, threads=1)
    for threads in 0, 3:
        assert encode(values, classes, model, threads=threads) == data
        assert_array_equal(decode(data, classes, model, threads=threads), values)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cut_or_extended_bytes_raise_and_leave_no_trace(latent, model, layout):
    values, classes = (array[0, :5] for array in latent)
    data = encode(values, classes, model, layout=layout)
    for length in range(len(data)):
        with pytest.raises(TruncatedError):
            decode(data[:length], classes, model)
    with pytest.raises(CorruptError, match=f"used {len(data)} of {len(data) + 1} bytes"):
        decode(data + b"\0", classes, model)
    assert_array_equal(decode(data, classes, model), values)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_refused_array_leaves_the_segment_as_it_was(latent, model, layout):
    values, classes = latent
    wrong = classes.copy()
    wrong[-1, -1, -1] = model.class_count
    encoder = Encoder(layout=layout)
    for call in encoder.encode, encode:
        with pytest.raises(ValueError, match="class"):
            call(values, wrong, model)
    encoder.encode(values, classes, model)
    data = encoder.finish()
    assert data == encode(values, classes, model, layout=layout)

    decoder = Decoder(data)
    with pytest.raises(ValueError, match="class"):
        decoder.decode(wrong, model)
    assert_array_equal(decoder.decode(classes, model), values)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"layout": "rows"}, "layout"), ({"threads": -1}, "threads"), ({"threads": 257}, "threads")],
)
def test_bad_options_are_named(model, options, message):
    with pytest.raises(ValueError, match=message):
        encode([0], [0], model, **options)


def test_swapped_arguments_are_named(model):
    with pytest.raises(TypeError, match=r"classes must be .* Model"):
        encode([0], model, [0])
    with pytest.raises(TypeError, match=r"model must be a pipecoder\.Model"):
        encode([0], [0], "adaptive")


@pytest.mark.parametrize(("name", "rans_bytes"), [("latents-low", 64028), ("latents-high", 264164)])
def test_real_latents_are_within_a_percent_of_compressai(real_data, name, rans_bytes):
    def load(stem):
        return np.load(real_data / "arrays" / f"{stem}.npy")

    model = Model.from_cdfs(
        *(load(f"gaussian.{t}") for t in ("quantized_cdf", "cdf_length", "offset"))
    )
    values, classes = load(f"{name}.values"), load(f"{name}.classes")
    data = pipecoder.encode(values, classes, model)
    assert len(data) <= 1.01 * rans_bytes
    assert_array_equal(pipecoder.decode(data, classes, model), values)
