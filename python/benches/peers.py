"""Times pipecoder beside CompressAI and constriction, on one thread.

docs/benchmarks.md has the method.
"""

import argparse
import copy
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import constriction
import numpy as np
import torch
from compressai import ans, models
from compressai.entropy_models import GaussianConditional
from compressai.models.base import get_scale_table
from numpy.typing import NDArray
from PIL import Image

import pipecoder

Array = NDArray[Any]
SMALL_CALL = 192
TURN_SECONDS = 0.25


class Coder(NamedTuple):
    encode: Callable[[], Any]
    decode: Callable[[Any], Any]
    size: Callable[[Any], int] = len


class Score(NamedTuple):
    size: int
    encode_seconds: float
    decode_seconds: float


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def race(coders: dict[str, Coder], expected: Any, passes: int) -> dict[str, Score]:
    """The coders take turns and keep their best times. Every result is checked."""
    scores = dict.fromkeys(coders, Score(0, math.inf, math.inf))
    for _ in range(passes):
        for name, coder in coders.items():
            # Rounds after the first find the caches as a loop over many arrays would.
            rounds, turn_end = 0, time.perf_counter() + TURN_SECONDS
            while rounds < 2 or time.perf_counter() < turn_end:
                rounds += 1
                data, encoding = timed(coder.encode)
                decoded, decoding = timed(coder.decode, data)
                if not np.array_equal(decoded, expected):
                    raise SystemExit(f"{name} did not decode what was encoded")
                _, best_encoding, best_decoding = scores[name]
                scores[name] = Score(
                    coder.size(data), min(best_encoding, encoding), min(best_decoding, decoding)
                )
    return scores


def print_scores(title: str, scores: dict[str, Score], unit: str, per_second: float) -> None:
    """The first row is the yardstick."""
    print(f"\n| {title} | Bytes | Size | Encode, {unit} | Speed-up | Decode, {unit} | Speed-up |")
    print("|---" + "|--:" * 6 + "|")
    first = next(iter(scores.values()))
    for name, (size, *times) in scores.items():
        pairs = zip(times, first[1:], strict=True)
        cells = " | ".join(f"{own * per_second:.2f} | {base / own:.2f}x" for own, base in pairs)
        print(f"| {name} | {size} | {size / first.size - 1:+.2%} | {cells} |")


class Latent:
    """int32 values and classes, with CompressAI's 64 Gaussians in each coder's form."""

    def __init__(self, values: Array, classes: Array, gaussian: Any) -> None:
        self.values, self.classes = values.astype(np.int32), classes.astype(np.int32)
        self.gaussian, self.scales = gaussian, gaussian.scale_table.numpy()[classes]
        tables = gaussian.quantized_cdf, gaussian.cdf_length, gaussian.offset
        self.model = pipecoder.Model.from_cdfs(*tables)
        self.table_lists = [table.tolist() for table in tables]

    def with_bare_compressai(self) -> Coder:
        values, classes, tables = self.values.tolist(), self.classes.tolist(), self.table_lists
        return Coder(
            lambda: ans.RansEncoder().encode_with_indexes(values, classes, *tables),
            lambda data: ans.RansDecoder().decode_with_indexes(data, classes, *tables),
        )

    def with_entropy_model(self, gaussian: Any) -> Coder:
        inputs, indexes = torch.tensor(self.values[None]).float(), torch.tensor(self.classes[None])
        return Coder(
            lambda: gaussian.compress(inputs, indexes)[0],
            lambda data: gaussian.decompress([data], indexes)[0],
        )

    def with_constriction_scales(self) -> Coder:
        limit = int(np.abs(self.values).max()) + 1
        family = constriction.stream.model.QuantizedGaussian(-limit, limit)
        parameters = np.zeros_like(self.scales), self.scales

        def encode() -> Any:
            coder = constriction.stream.stack.AnsCoder()
            coder.encode_reverse(self.values, family, *parameters)
            return coder.get_compressed()

        def decode(words: Array) -> Any:
            return constriction.stream.stack.AnsCoder(words).decode(family, *parameters)

        return Coder(encode, decode, lambda words: words.nbytes)

    def with_constriction_tables(self) -> Coder:
        """One call for each class, on a table. The places of each class are found beforehand."""
        limit = int(np.abs(self.values).max()) + 1
        edges = torch.arange(-limit - 0.5, limit + 1, dtype=torch.float64)
        runs = []
        for index in np.unique(self.classes):
            shares = torch.special.ndtr(edges / self.gaussian.scale_table[index]).diff().numpy()
            table = constriction.stream.model.Categorical(shares, perfect=False)
            runs.append((np.flatnonzero(self.classes == index), table))

        def encode() -> Any:
            coder = constriction.stream.stack.AnsCoder()
            for places, table in reversed(runs):
                coder.encode_reverse(self.values[places] + limit, table)
            return coder.get_compressed()

        def decode(words: Array) -> Array:
            coder, values = constriction.stream.stack.AnsCoder(words), np.empty_like(self.values)
            for places, table in runs:
                values[places] = coder.decode(table, len(places)) - limit
            return values

        return Coder(encode, decode, lambda words: words.nbytes)

    def with_pipecoder(self) -> Coder:
        return Coder(
            lambda: pipecoder.encode(self.values, self.classes, self.model, threads=1),
            lambda data: pipecoder.decode(data, self.classes, self.model, threads=1),
        )

    def race_whole_array(self, name: str, passes: int) -> None:
        switched = pipecoder.compressai.use(copy.deepcopy(self.gaussian))
        coders = {
            "CompressAI, lists ready": self.with_bare_compressai(),
            "pipecoder": self.with_pipecoder(),
            "constriction, a scale for each value": self.with_constriction_scales(),
            "constriction, a table for each class": self.with_constriction_tables(),
            "GaussianConditional": self.with_entropy_model(self.gaussian),
            "GaussianConditional, after `use`": self.with_entropy_model(switched),
        }
        print_scores(name, race(coders, self.values, passes), "ns", 1e9 / self.values.size)
        scales = torch.from_numpy(self.scales)
        theirs, ours = (
            min(timed(module.build_indexes, scales)[1] for _ in range(2 * passes))
            * 1e9
            / len(scales)
            for module in (self.gaussian, switched)
        )
        print(f"\n`build_indexes`: {theirs:.2f} ns a scale, and {ours:.2f} after `use`")

    def race_small_calls(self, name: str, passes: int) -> None:
        """Calls like an autoregressive model's: only 100, as CompressAI takes long for each."""
        places = np.linspace(0, self.values.size - 1, 100 * SMALL_CALL, dtype=int)
        values, classes = (a[places].reshape(-1, SMALL_CALL) for a in (self.values, self.classes))
        rows, model, tables = list(zip(values, classes, strict=True)), self.model, self.table_lists
        row_lists = [(row.tolist(), row_classes.tolist()) for row, row_classes in rows]

        def encode_rans() -> Any:
            encoder = ans.BufferedRansEncoder()
            for lists in row_lists:
                encoder.encode_with_indexes(*lists, *tables)
            return encoder.flush()

        def decode_rans(data: bytes) -> Any:
            decoder = ans.RansDecoder()
            decoder.set_stream(data)
            return [decoder.decode_stream(row_classes, *tables) for _, row_classes in row_lists]

        def encode_pipe() -> bytes:
            encoder = pipecoder.Encoder(layout="sequential")
            for row in rows:
                encoder.encode(*row, model)
            return encoder.finish()

        def decode_pipe(data: bytes) -> Any:
            decoder = pipecoder.Decoder(data)
            return [decoder.decode(row_classes, model) for _, row_classes in rows]

        coders = {
            "CompressAI, lists ready": Coder(encode_rans, decode_rans),
            "`Encoder` and `Decoder`, sequential": Coder(encode_pipe, decode_pipe),
            "`encode` and `decode`, a segment each": Coder(
                lambda: [pipecoder.encode(*row, model) for row in rows],
                lambda all_data: [
                    pipecoder.decode(data, row_classes, model)
                    for data, (_, row_classes) in zip(all_data, rows, strict=True)
                ],
                lambda all_data: sum(map(len, all_data)),
            ),
        }
        title = f"{name}, {SMALL_CALL} values a call"
        print_scores(title, race(coders, values, passes), "µs", 1e6 / len(rows))


def load_latents(folder: Path | None) -> dict[str, Latent]:
    gaussian = GaussianConditional(None)
    gaussian.update_scale_table(get_scale_table())
    if folder is None:
        random = np.random.default_rng(0)
        classes = random.triangular(0, 0, 45, 700_000).astype(int)
        values = random.normal(0, gaussian.scale_table.numpy()[classes]).round()
        return {"generated": Latent(values, classes, gaussian)}
    names = sorted(
        path.name.removesuffix(".values.npy") for path in folder.glob("latents*.values.npy")
    )
    if not names:
        raise SystemExit(f"{folder} has no latents*.values.npy")

    def load(name: str, part: str) -> Any:
        return np.load(folder / f"{name}.{part}.npy").ravel()

    return {name: Latent(load(name, "values"), load(name, "classes"), gaussian) for name in names}


def race_network(name: str, net: Any, x: torch.Tensor, passes: int) -> None:
    def coder_of(net: Any) -> Coder:
        return Coder(
            lambda: net.compress(x),
            lambda coded: net.decompress(coded["strings"], coded["shape"])["x_hat"],
            lambda coded: sum(len(string) for part in coded["strings"] for string in part),
        )

    net.eval().update(force=True)
    theirs, ours = coder_of(net), coder_of(pipecoder.compressai.use(copy.deepcopy(net)))
    scores = race(
        {"CompressAI": theirs, "after `use`": ours}, theirs.decode(theirs.encode()), passes
    )
    print_scores(f"{name}, {x.shape[3]} x {x.shape[2]}", scores, "ms", 1e3)


def race_networks(folder: Path | None, image: Path | None, passes: int) -> None:
    torch.manual_seed(0)
    x = torch.rand(1, 3, 512, 512)
    if image is not None:
        pixels = torch.tensor(np.array(Image.open(image).convert("RGB")))
        x = (pixels.permute(2, 0, 1)[None] / 255).contiguous()
        x = torch.nn.functional.pad(x, (0, -x.shape[3] % 64, 0, -x.shape[2] % 64), "replicate")
    for path in sorted(folder.glob("hyperprior*.safetensors")) if folder else []:
        from safetensors.torch import load_file

        net, weights = models.MeanScaleHyperprior(48, 96), load_file(path)
        for name, parameter in net.named_parameters():
            parameter.copy_(weights[name])
        race_network(path.name.partition(".")[0], net, x, passes)
    net = models.JointAutoregressiveHierarchicalPriors(192, 192)
    race_network("autoregressive, untrained", net, x[..., :256, :256], passes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        help="latents*.values.npy, latents*.classes.npy, and weights of MeanScaleHyperprior(48, 96)"
        " in hyperprior*.safetensors; without it, a latent is generated",
    )
    parser.add_argument("--image", type=Path, help="the picture for the networks, or else noise")
    parser.add_argument("--only", choices=["arrays", "calls", "networks"])
    parser.add_argument("--passes", type=int, default=3)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    if arguments.only != "networks":
        for name, latent in load_latents(arguments.folder).items():
            if arguments.only != "calls":
                latent.race_whole_array(name, arguments.passes)
            if arguments.only != "arrays":
                latent.race_small_calls(name, arguments.passes)
    if arguments.only in (None, "networks"):
        race_networks(arguments.folder, arguments.image, arguments.passes)


if __name__ == "__main__":
    main()
