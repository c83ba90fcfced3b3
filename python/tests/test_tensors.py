"""PyTorch's tensors as input."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pipecoder

torch = pytest.importorskip("torch")

FORMS = {
    "int32": lambda tensor: tensor,
    "int64": lambda tensor: tensor.long(),
    "half": lambda tensor: tensor.half(),
    "bfloat16": lambda tensor: tensor.bfloat16(),
    "with gradient": lambda tensor: tensor.float().requires_grad_(),
    "channels last": lambda tensor: tensor.contiguous(memory_format=torch.channels_last),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_tensors_give_the_bytes_of_arrays(latent, model, form):
    values, classes = (form(torch.from_numpy(array[None].astype(np.int32))) for array in latent)
    data = pipecoder.encode(values, classes, model)
    assert data == pipecoder.encode(*latent, model)
    assert_array_equal(pipecoder.decode(data, classes, model)[0], latent[0])


def test_a_tensor_can_be_filled_through_numpy(latent, model):
    out = torch.zeros(latent[0].shape, dtype=torch.int32)
    data = pipecoder.encode(*latent, model)
    pipecoder.decode(data, latent[1], model, shape=out.shape, out=out.numpy())
    assert_array_equal(out.numpy(), latent[0])


def test_other_devices_are_named(model):
    with pytest.raises(TypeError, match=r"device meta; call \.cpu"):
        pipecoder.encode(torch.zeros(3, device="meta"), None, model)
