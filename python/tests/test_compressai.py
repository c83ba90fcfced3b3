"""`pipecoder.compressai.use`, against the real CompressAI."""

import copy
import io
import pickle

import pytest

import pipecoder

torch = pytest.importorskip("torch")
compressai = pytest.importorskip("compressai")

from compressai import latent_codecs, models  # noqa: E402
from compressai.ans import BufferedRansEncoder, RansDecoder, RansEncoder  # noqa: E402
from compressai.entropy_models import (  # noqa: E402
    EntropyBottleneck,
    GaussianConditional,
    GaussianMixtureConditional,
)
from compressai.layers import MaskedConv2d  # noqa: E402
from compressai.models import vbr  # noqa: E402
from compressai.models.base import get_scale_table  # noqa: E402
from compressai.models.video import ScaleSpaceFlow  # noqa: E402

from pipecoder.compressai import restore, use  # noqa: E402

# Few levels, since CompressAI takes long to make the tables of wide ones.
LEVELS = get_scale_table(0.11, 16, 12)


class RasterScanModel(models.base.SimpleVAECompressionModel):
    """An autoregressive model built from latent codecs."""

    def __init__(self):
        super().__init__()
        parts = models.JointAutoregressiveHierarchicalPriors(12, 12)
        self.g_a, self.g_s = parts.g_a, parts.g_s
        hyper = latent_codecs.HyperLatentCodec(EntropyBottleneck(12), parts.h_a, parts.h_s)
        scan = latent_codecs.RasterScanLatentCodec(
            GaussianConditional(None), parts.entropy_parameters, MaskedConv2d(12, 24, 5, padding=2)
        )
        self.latent_codec = latent_codecs.HyperpriorLatentCodec({"y": scan, "hyper": hyper})


NETS = {
    "factorized": lambda: models.FactorizedPrior(8, 300),
    "scale hyperprior": lambda: models.ScaleHyperprior(8, 12),
    "mean and scale": lambda: models.MeanScaleHyperprior(8, 12),
    "autoregressive": lambda: models.JointAutoregressiveHierarchicalPriors(12, 12),
    "cheng": lambda: models.Cheng2020Anchor(12),
    "raster scan codec": RasterScanModel,
    "checkerboard": lambda: models.Cheng2020AnchorCheckerboard(12),
    "elic": lambda: models.Elic2022Official(8, 24, [4, 4, 16]),
    "variable rate": lambda: vbr.MeanScaleHyperpriorVbr(8, 12, vr_entbttlnck=True),
}


@pytest.fixture(autouse=True)
def _without_gradients():
    torch.manual_seed(0)
    with torch.no_grad():
        yield


def prepared(net):
    """Untrained weights, made large enough that latents and scales vary."""
    for module in net.modules():
        if isinstance(module, torch.nn.Conv2d | torch.nn.ConvTranspose2d):
            module.weight *= 2
    net.update(LEVELS)
    return net.eval()


def picture(batch=1):
    return torch.rand(batch, 3, 64, 128, generator=torch.Generator().manual_seed(1)) * 8


def round_trip(net, x):
    coded = net.compress(x)
    return coded["strings"], net.decompress(coded["strings"], coded["shape"])["x_hat"]


def flattened(strings):
    return (
        [strings]
        if isinstance(strings, bytes)
        else [s for part in strings for s in flattened(part)]
    )


def assert_same_picture_from_other_strings(ours, theirs):
    assert theirs[1].std() > 0.01
    assert torch.equal(ours[1], theirs[1])
    assert all(a != b for a, b in zip(flattened(ours[0]), flattened(theirs[0]), strict=True))


@pytest.mark.parametrize("name", NETS)
def test_the_picture_is_compressais_and_no_list_is_made(name, monkeypatch):
    # CompressAI's own raster scan codec cannot decode a batch.
    net, x = prepared(NETS[name]()), picture(1 if name == "raster scan codec" else 2)
    theirs = round_trip(net, x)
    assert use(net) is net
    if name != "variable rate":  # It makes new tables for each picture, from lists.
        monkeypatch.setattr(torch.Tensor, "tolist", None)
    assert_same_picture_from_other_strings(round_trip(net, x), theirs)


def test_a_string_is_one_segment_of_the_symbols_in_compressais_order(monkeypatch):
    """This is the format of the strings, which later releases must go on reading."""
    net, calls = prepared(NETS["autoregressive"]()), []

    class Recorder:
        def encode_with_indexes(self, *arguments):
            calls.append(arguments)

        def flush(self):
            pass

    (y_string,), (z_string,) = use(copy.deepcopy(net)).compress(picture())["strings"]
    monkeypatch.setattr(models.google, "BufferedRansEncoder", Recorder)
    z_coder = net.entropy_bottleneck.entropy_coder
    monkeypatch.setattr(z_coder, "encode_with_indexes", Recorder().encode_with_indexes)
    z_hat, _ = net.entropy_bottleneck(net.h_a(net.g_a(picture())))
    monkeypatch.setattr(net.entropy_bottleneck, "decompress", lambda *_: z_hat)
    net.compress(picture())
    strings = {"blocks": z_string, "sequential": y_string}
    for (layout, string), (symbols, indexes, *tables) in zip(strings.items(), calls, strict=True):
        model = pipecoder.Model.from_cdfs(*tables)
        assert string == pipecoder.encode(symbols, indexes, model, layout=layout)


def test_a_model_with_its_own_scan():
    net = prepared(vbr.JointAutoregressiveHierarchicalPriorsVbr(12, 12))
    theirs = round_trip(net, picture())
    assert_same_picture_from_other_strings(round_trip(use(net), picture()), theirs)


def test_video():
    net, frames = ScaleSpaceFlow().eval(), list(torch.rand(2, 1, 3, 128, 128))
    net.update(LEVELS)
    theirs = net.compress(frames)
    expected = net.decompress(*theirs)
    ours = use(net).compress(frames)
    assert ours[0] != theirs[0]
    assert all(map(torch.equal, net.decompress(*ours), expected))


@pytest.mark.parametrize("rate", ["low", "high"])
def test_the_trained_model_on_a_photograph(real_data, rate):
    from PIL import Image
    from safetensors.torch import load_file
    from torchvision.transforms.functional import to_tensor

    net = models.MeanScaleHyperprior(48, 96).eval()
    weights = load_file(real_data / "arrays" / f"hyperprior-{rate}.f16.safetensors")
    for name, parameter in net.named_parameters():
        parameter.copy_(weights[name])
    net.update(force=True)
    x = to_tensor(Image.open(real_data / "images" / "astronaut-rgb8.png").convert("RGB"))[None]
    theirs, ours = round_trip(net, x), round_trip(use(net), x)
    assert_same_picture_from_other_strings(ours, theirs)
    assert (ours[1] - x).square().mean() < 10**-2.7
    assert len(b"".join(flattened(ours[0]))) <= 1.015 * len(b"".join(flattened(theirs[0])))


@pytest.mark.parametrize("name", ["autoregressive", "raster scan codec"])
def test_other_models_are_untouched_and_restore_undoes(name):
    net = prepared(NETS[name]())
    other, keys = copy.deepcopy(net), list(net.state_dict())
    theirs = round_trip(other, picture())
    ours = round_trip(use(net), picture())
    assert round_trip(use(net), picture())[0] == ours[0]
    assert (list(net.state_dict()), repr(net)) == (keys, repr(other))
    assert isinstance(net, type(other))
    assert round_trip(other, picture())[0] == theirs[0]
    assert round_trip(restore(net), picture())[0] == theirs[0]
    assert list(map(type, net.modules())) == list(map(type, other.modules()))


@pytest.mark.parametrize("name", ["autoregressive", "raster scan codec"])
def test_copies_and_pickles_use_pipe(name):
    net, file = use(prepared(NETS[name]())), io.BytesIO()
    strings, _ = round_trip(net, picture())
    torch.save(net, file)
    file.seek(0)
    for other in (
        copy.deepcopy(net),
        pickle.loads(pickle.dumps(net)),
        torch.load(file, weights_only=False),
    ):
        assert round_trip(other, picture())[0] == strings


def test_later_tables_are_honoured():
    def strings_of_a_fresh_copy(net):
        fresh = NETS["mean and scale"]()
        fresh.load_state_dict(net.state_dict())
        return round_trip(use(fresh.eval()), picture())[0]

    net = use(NETS["mean and scale"]())
    with pytest.raises(ValueError, match=r"run update\(\) first"):
        net.compress(picture())
    first = round_trip(prepared(net), picture())[0]
    saved = copy.deepcopy(net.state_dict())

    net.entropy_bottleneck.biases[-1] += 3
    net.update(get_scale_table(2, 16, 12), force=True)
    second = round_trip(net, picture())[0]
    assert second == strings_of_a_fresh_copy(net)
    assert first[0] != second[0] and first[1] != second[1]  # noqa: PT018

    net.load_state_dict(saved)
    assert round_trip(net, picture())[0] == first
    net.gaussian_conditional._offset.data += 5  # No version counter sees this.
    assert round_trip(net, picture())[0][0] != first[0]


@pytest.mark.parametrize("dtype", [torch.float32, torch.float64, torch.bfloat16])
@pytest.mark.parametrize(
    ("levels", "bound"),
    [(LEVELS.tolist(), 0.11), (LEVELS.tolist(), 1.0), ([1, 1, 2], 0.5), ([3], 1)],
)
def test_indexes_are_compressais(levels, bound, dtype):
    theirs = GaussianConditional(levels, scale_bound=bound).to(dtype)
    ours, table = use(copy.deepcopy(theirs)), theirs.scale_table
    edges = torch.tensor([-torch.inf, -1, 0, torch.inf], dtype=dtype)
    scales = torch.cat([table, table.nextafter(edges[-1]), edges, torch.randn(500).exp().to(dtype)])
    scales = scales.reshape(2, -1).T
    torch.testing.assert_close(ours.build_indexes(scales), theirs.build_indexes(scales))
    with pytest.raises(ValueError, match="NaN"):
        ours.build_indexes(scales * torch.nan)


@pytest.mark.parametrize("name", ["mean and scale", "autoregressive"])
def test_a_cut_string_raises(name):
    net = use(prepared(NETS[name]()))
    coded = net.compress(picture())
    (y_string,), z_strings = coded["strings"]
    with pytest.raises(pipecoder.CorruptError):
        net.decompress([[y_string[:-1]], z_strings], coded["shape"])


@pytest.mark.parametrize("name", ["factorized", "autoregressive", "variable rate"])
@pytest.mark.parametrize("bias", [torch.nan, 1e30])
def test_a_latent_that_no_integer_holds_raises(name, bias):
    net = use(prepared(NETS[name]()))
    net.g_a[-1].bias += bias
    with pytest.raises(ValueError, match="in the latent does not fit in int32"):
        net.compress(picture())


def make_decoder():
    return RansDecoder()


class SliceCodec(torch.nn.Module):
    """Drives the rANS classes itself, as many published models do."""

    def __init__(self):
        super().__init__()
        self.gaussian = GaussianConditional([1.0, 4.0])
        self.gaussian.update()

    def tables(self):
        gaussian = self.gaussian
        return [t.tolist() for t in (gaussian.quantized_cdf, gaussian.cdf_length, gaussian.offset)]

    @torch.no_grad()
    def compress(self, symbols):
        encoder = BufferedRansEncoder()
        encoder.encode_with_indexes(symbols, [1] * len(symbols), *self.tables())
        return encoder.flush(), RansEncoder().encode_with_indexes(symbols, [0] * 4, *self.tables())

    def decompress(self, strings):
        decoder, tables = make_decoder(), self.tables()
        decoder.set_stream(strings[0])
        halves = [decoder.decode_stream([1, 1], *tables) for _ in range(2)]
        return halves[0] + halves[1], decoder.decode_with_indexes(strings[1], [0] * 4, *tables)


class DerivedSliceCodec(SliceCodec):
    def compress(self, symbols):
        return super().compress(symbols)


def test_users_coders_are_found_behind_decorators_helpers_and_super():
    symbols = [3, -2, 0, 70]
    net = use(DerivedSliceCodec())
    strings = net.compress(symbols)
    gaussian = net.gaussian
    model = pipecoder.Model.from_cdfs(gaussian.quantized_cdf, gaussian.cdf_length, gaussian.offset)
    assert pipecoder.decode(strings[0], [1] * 4, model).tolist() == symbols
    assert net.decompress(strings) == (symbols, symbols)
    assert isinstance(make_decoder(), compressai.ans.RansDecoder)


class HalfHiddenCodec(SliceCodec):
    def decompress(self, strings):
        from compressai import ans

        return ans.RansDecoder().decode_with_indexes(strings[0], [1] * 4, *self.tables())


def test_coders_out_of_reach_are_refused_and_nothing_changes():
    holder = SliceCodec()
    holder.decoder = RansDecoder()
    for part, name in (HalfHiddenCodec(), "HalfHiddenCodec.decompress"), (holder, "Codec.decoder"):
        net = torch.nn.Sequential(EntropyBottleneck(1), part)
        with pytest.raises(ValueError, match=name):
            use(net)
        assert type(net[0]) is EntropyBottleneck


def test_what_cannot_be_switched_is_named():
    with pytest.warns(UserWarning, match="GaussianMixtureConditional"):
        use(GaussianMixtureConditional())
    with pytest.raises(ValueError, match="no CompressAI entropy model"):
        use(torch.nn.Linear(1, 1))
    with pytest.raises(TypeError, match="Module"):
        use("mbt2018")
