"""Making, saving and asking models, and turning scales into classes."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_array_equal

from pipecoder import CorruptError, Model, ScaleTable, encode


@pytest.fixture(params=["given", "fitted", "adaptive"])
def any_model(request, latent, model):
    return {"given": model, "fitted": Model.fit(*latent), "adaptive": Model.adaptive()}[
        request.param
    ]


def test_saved_models_code_the_same(latent, any_model):
    pickles = [pickle.dumps(any_model, p) for p in range(pickle.HIGHEST_PROTOCOL + 1)]
    assert not any(b"_model" in data or b"_native" in data for data in pickles)
    others = Model.from_bytes(any_model.to_bytes()), copy.deepcopy(any_model)
    for other in *others, *map(pickle.loads, pickles):
        assert (other, hash(other)) == (any_model, hash(any_model))
        assert encode(*latent, other) == encode(*latent, any_model)
    assert any_model != Model.gaussian([1])


def test_cost_is_the_length(latent, any_model):
    assert any_model.cost(*latent) == len(encode(*latent, any_model))


def test_every_damaged_bit_of_a_model_is_found(latent):
    data = Model.fit(*latent).to_bytes()
    for bit in range(8 * len(data)):
        damaged = bytearray(data)
        damaged[bit // 8] ^= 1 << bit % 8
        for wrong in damaged, data[: bit // 8]:
            with pytest.raises(CorruptError):
                Model.from_bytes(wrong)


def test_each_family_is_the_distribution_that_it_names():
    random, scale, count = np.random.default_rng(0), 6.0, 50_000
    stop = 1 - np.exp(-1 / scale)
    samples = {
        Model.gaussian: random.normal(0, scale, count).round(),
        Model.laplace: random.laplace(0, scale, count).round(),
        Model.two_sided_geometric: random.geometric(stop, count) - random.geometric(stop, count),
    }
    for family, values in samples.items():
        shares = np.unique(values, return_counts=True)[1] / count
        entropy = -count * (shares * np.log2(shares)).sum() / 8
        assert family([scale]).cost(values) == pytest.approx(entropy, rel=0.02)


def test_tables_keep_their_offsets():
    values = np.full(8000, 41)
    by_cdf = Model.from_cdfs([[0, 100, 65435, 65535, 65536, 0]], [5], [40])
    by_counts = Model.from_frequencies([(40, [100, 65335, 100])])
    for model in by_cdf, by_counts:
        assert (model.class_count, model.is_adaptive) == (1, False)
        assert len(encode(values, None, model)) < 100 < len(encode(values - 1, None, model))


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (Model.gaussian, [[1, np.nan]], "scale"),
        (Model.laplace, [[-1]], "scale"),
        (Model.gaussian, [[np.inf]], "scale"),
        (Model.gaussian, [[]], "class"),
        (Model.gaussian, [np.ones((2, 2))], "one entry for each class"),
        (Model.from_frequencies, [[(0, [0.5, 0.5])]], "0.5 in frequencies"),
        (Model.from_frequencies, [[(0, [1, -1])]], "-1 in frequencies"),
        (Model.from_frequencies, [[(2**40, [1])]], "first values"),
        (Model.from_cdfs, [[[0, 1, 2]], [3, 3], [0]], "a row for each"),
        (Model.from_cdfs, [[[0, 1, 2]], [4], [0]], "(?i)length|cdf"),
        (Model.from_cdfs, [[[0, 9, 2]], [3], [0]], "(?i)cdf"),
        (ScaleTable, [[2, 1]], "ris"),
        (ScaleTable([1, 2]).classify, [[1, np.nan]], "NaN"),
    ],
)
def test_bad_parameters_are_named(make, arguments, message):
    with pytest.raises(ValueError, match=message):
        make(*arguments)


@given(
    st.sampled_from([1, 2, 64, 256, 257]),
    arrays.arrays(np.float32, arrays.array_shapes(min_dims=0), elements={"allow_nan": False}),
)
def test_a_class_is_the_first_level_that_is_large_enough(count, scales):
    levels = np.geomspace(0.11, 256, count, dtype=np.float32)
    table = pickle.loads(pickle.dumps(ScaleTable(levels)))
    assert table.class_count == count
    for probes in scales.T, scales.astype(">f8"), levels, np.nextafter(levels, np.inf):
        expected = np.searchsorted(levels[:-1], probes).astype("u1" if count <= 256 else "u2")
        assert_array_equal(table.classify(probes), expected, strict=True)
