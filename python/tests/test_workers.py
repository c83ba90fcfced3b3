"""Threads, and forked and spawned processes."""

import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pipecoder


def test_threads_share_a_model(latent, model):
    def round_trip(offset):
        values, classes = latent[0] + offset, latent[1]
        return pipecoder.decode(pipecoder.encode(values, classes, model), classes, model) - offset

    with ThreadPoolExecutor(4) as pool:
        for values in pool.map(round_trip, range(16)):
            assert_array_equal(values, latent[0])


@pytest.mark.parametrize("call", ["encode", "decode", "fit", "bins"])
def test_other_threads_run_while_coding(latent, model, call):
    values, classes = (np.tile(array, 10) for array in latent)
    data, out = pipecoder.encode(values, classes, model), np.empty_like(values)
    bins, odds, bin_encoder = values > 0, classes.astype(np.uint16), pipecoder.BinEncoder()
    # None of these converts an array, during which NumPy itself would let other threads run.
    work = {
        "encode": lambda: pipecoder.encode(values, classes, model, threads=1),
        "decode": lambda: pipecoder.decode(data, classes, model, out=out, threads=1),
        "fit": lambda: pipecoder.Model.fit(values, classes),
        "bins": lambda: bin_encoder.encode_batch(bins, odds),
    }[call]
    work()
    go, ran, interval = threading.Event(), [], sys.getswitchinterval()
    other = threading.Thread(target=lambda: ran.append(go.wait()))
    # With no switch forced by the clock, the other thread runs only if the lock is given up.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(500):
            if not ran:
                work()
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_worker_processes_after_the_parent_used_threads(latent, model, method):
    values, classes = (np.tile(array, 30) for array in latent)
    data = pipecoder.encode(values, classes, model, threads=2)
    with multiprocessing.get_context(method).Pool(1) as pool:

        def in_worker(function, *arguments):
            return pool.apply_async(function, arguments, {"threads": 2}).get(timeout=120)

        assert in_worker(pipecoder.encode, values, classes, model) == data
        assert_array_equal(in_worker(pipecoder.decode, data, classes, model), values)
        with pytest.raises(pipecoder.TruncatedError):
            in_worker(pipecoder.decode, data[:99], classes, model)


def test_importing_the_package_imports_no_pytorch():
    check = "import sys, pipecoder; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
