"""Composing and then making matrices, with allocation, against other libraries. Each starts from its own types."""

from functools import partial

import jax
import jaxlie
import numpy as np
import warp as wp
from arrays import COUNT, PRECISIONS
from pytransform3d import trajectories
from race import Peer, Race, random_poses
from scipy.spatial.transform import RigidTransform, Rotation

from patk3d import kernels

jax.config.update("jax_enable_x64", True)
wp.config.log_level = wp.LOG_ERROR


def with_scipy(a, b):
    a, b = (RigidTransform.from_components(x[:, :3], Rotation.from_quat(x[:, 3:], scalar_first=True)) for x in (a, b))
    return lambda: (a * b).as_matrix()


def with_warp(a, b):
    pose, matrix = (wp.transformf, wp.mat44f) if a.dtype == np.float32 else (wp.transformd, wp.mat44d)

    @wp.kernel(enable_backward=False)
    def fused(a: wp.array(dtype=pose), b: wp.array(dtype=pose), out: wp.array(dtype=matrix)):
        i = wp.tid()
        out[i] = wp.transform_to_matrix(wp.transform_multiply(a[i], b[i]))

    inputs = [wp.array(x[:, [0, 1, 2, 4, 5, 6, 3]], dtype=pose, device="cpu") for x in (a, b)]

    def work():
        out = wp.empty(COUNT, dtype=matrix, device="cpu")
        wp.launch(fused, COUNT, [*inputs, out], device="cpu")
        return out.numpy()

    return work


def with_jaxlie(a, b):
    a, b = (jaxlie.SE3(jax.device_put(np.roll(x, 4, axis=1), jax.devices("cpu")[0])) for x in (a, b))
    fused = jax.jit(lambda a, b: (a @ b).as_matrix())
    return lambda: fused(a, b).block_until_ready()


def with_pytransform3d(a, b):
    a, b = trajectories.transforms_from_pqs(a), trajectories.transforms_from_pqs(b)
    return partial(trajectories.concat_dynamic, b, a)


def composed_matrices():
    for dtype, tolerance in PRECISIONS.items():
        a, b = random_poses(2, COUNT, dtype=dtype)
        peers = {
            "SciPy RigidTransform": Peer(with_scipy(a, b), 30),
            "NVIDIA Warp, fused": Peer(with_warp(a, b), 1),
            "jaxlie, under jit": Peer(with_jaxlie(a, b), 1),
            "pytransform3d": Peer(with_pytransform3d(a, b), 1),
            "NumPy matmul": Peer(partial(np.matmul, kernels.to_matrix(a), kernels.to_matrix(b)), 1),
        }
        title = f"compose, then matrices, 4 million, {dtype.__name__}"
        yield Race(title, lambda a=a, b=b: kernels.to_matrix(kernels.compose(a, b)), peers, tolerance=tolerance)
