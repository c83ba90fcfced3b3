"""Bins on PIPE and on the M coder."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pipecoder import BinDecoder, BinEncoder, TruncatedError, decode_bins, encode_bins

ENGINES = [{}, {"preset": "fast"}, {"preset": "wide"}, {"engine": "m"}]
ODDS = np.array([0.03, 0.2, 0.5, 0.9])


@pytest.fixture
def source():
    random = np.random.default_rng(2)
    indices = random.integers(0, len(ODDS), (7, 10_001))
    return random.random(indices.shape) < ODDS[indices], indices


@pytest.mark.parametrize("engine", ENGINES, ids=str)
@pytest.mark.parametrize(("kind", "excess"), [("probabilities", 0.03), ("indices", 0.06)])
def test_bins_come_back_near_their_entropy(source, engine, kind, excess):
    bins, indices = source
    options = {kind: indices if kind == "indices" else ODDS[indices], **engine}
    data = encode_bins(bins, **options)
    assert_array_equal(decode_bins(data, **options), bins, strict=True)
    entropy = -np.log2(np.where(bins, ODDS[indices], 1 - ODDS[indices])).sum() / 8
    assert entropy < len(data) < entropy * (1 + excess)
    with pytest.raises(TruncatedError):
        decode_bins(data[: len(data) // 2], **options)


@pytest.mark.parametrize("engine", ENGINES, ids=str)
def test_objects_mix_both_kinds_and_decode_in_other_pieces(source, engine):
    bins, indices = source
    contexts, encoder = np.zeros(4, np.uint8), BinEncoder(**engine)
    encoder.encode_indexed(bins, indices, contexts)
    encoder.encode_batch(bins, ODDS[indices])
    first = encoder.finish()
    encoder.encode_batch([1, 0], [0.0, 1.0])

    decoder_contexts, decoder = (
        np.zeros(4, np.uint8),
        BinDecoder(first + encoder.finish(), **engine),
    )
    assert_array_equal([decoder.decode_indexed(row, decoder_contexts) for row in indices], bins)
    assert_array_equal([decoder.decode_batch(ODDS[row]) for row in indices], bins)
    assert decoder.finish() == len(first)
    assert decoder.decode_batch([0.0, 1.0]).tolist() == [True, False]
    assert_array_equal(decoder_contexts, contexts)
    assert (contexts[0] & 1, contexts[3] & 1) == (0, 1)


def test_forms_of_bins_and_probabilities_give_the_same_bytes(source):
    bins, indices = source
    units = np.array([2048, 16384, 32768, 61440], np.uint16)[indices]
    data = encode_bins(bins, units)
    for probabilities in units.astype(">u2"), units / 65536, (units / 65536).astype("f2", "F"):
        assert encode_bins(bins, probabilities) == data
    odd_bytes = (bins * np.uint8(0x82)).view(bool)
    for form in bins.tolist(), bins.astype(float), np.asfortranarray(bins), odd_bytes:
        assert encode_bins(form, units) == data
    assert decode_bins(encode_bins(True, 0.5), 0.5).tolist() is True
    assert decode_bins(encode_bins([], []), []).shape == (0,)


@pytest.mark.parametrize(
    ("bins", "options", "message"),
    [
        ([2], {"probabilities": [0.5]}, "2 in bins"),
        ([-1], {"probabilities": [0.5]}, "-1 in bins"),
        ([1], {"probabilities": [1.5]}, "1.5 in probabilities"),
        ([1, 1], {"probabilities": [0.5, np.nan]}, "nan in probabilities"),
        ([1], {"probabilities": [1]}, "floats, or uint16"),
        ([1], {"probabilities": [0.5, 0.5]}, "shapes"),
        ([1], {"indices": [65536]}, "65536 in indices"),
        ([1], {}, "either"),
        ([1], {"indices": [0], "probabilities": [0.5]}, "not both"),
        ([1], {"indices": [0], "engine": "rans"}, "engine"),
        ([1], {"indices": [0], "preset": "slow"}, "slow"),
        ([1], {"indices": [0], "engine": "m", "preset": "fast"}, "no presets"),
    ],
)
def test_bad_arguments_are_named(bins, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        encode_bins(bins, **options)


@pytest.mark.parametrize(
    ("contexts", "message"),
    [
        (np.zeros(1, np.uint8), "index 1 is beyond"),
        (np.full(2, 126, np.uint8), "state|context"),
        (np.zeros(4, np.uint8)[::2], "contiguous"),
        ([0, 0], "NumPy array of uint8"),
    ],
)
def test_bad_contexts_code_nothing(contexts, message):
    encoder = BinEncoder()
    with pytest.raises((TypeError, ValueError), match=message):
        encoder.encode_indexed([1, 1], [0, 1], contexts)
    assert encoder.finish() == BinEncoder().finish()
