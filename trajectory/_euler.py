"""Rotations as curves that can be keyed: Euler angles, quaternions and axis-angles with no jump.

An order is named as in Blender: "XYZ" turns about the fixed X axis first. Frames are on the last axis but one.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..kernels import quaternion

ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")

_LOCKED = 3e-6  # Gimbal lock, as nearly as Blender's float32 can tell.


def from_euler(angles_rad: NDArray[Any], order: str) -> NDArray[Any]:
    turns = quaternion.from_axis_angle(np.eye(3, dtype=angles_rad.dtype), angles_rad)
    first, second, third = (turns[..., "XYZ".index(axis), :] for axis in order)
    rotations: NDArray[Any] = quaternion.multiply(third, quaternion.multiply(second, first))
    return rotations


def euler_curves(rotations: NDArray[Any], order: str, near: ArrayLike = (0, 0, 0)) -> NDArray[np.float64]:
    """Angles about X, Y and Z, each frame as near as can be to the last, and the first to `near`.

    By Bernardes and Viollet (2022), a quaternion gives the middle angle, and the half sum and half difference
    of the other two. In gimbal lock one of those is free, and keeps its last value.
    """
    i, j, k = ["XYZ".index(axis) for axis in order]
    parity = 1 if (j - i) % 3 == 1 else -1
    rotations = quaternion_curves(rotations, from_euler(np.asarray(near, rotations.dtype), order))
    w, first, middle, last = (rotations[..., c].astype(float) for c in (0, i + 1, j + 1, k + 1))
    pair = np.stack([w - middle + 1j * (first + parity * last), w + middle + 1j * (parity * last - first)])
    start = np.broadcast_to(near, (*w.shape[:-1], 3))[..., None, :]
    start_halves = np.stack([start[..., i] + parity * start[..., k], parity * start[..., k] - start[..., i]]) / 2
    halves = _carried(np.angle(pair), abs(pair) < _LOCKED, start_halves)
    angles = np.empty((*w.shape, 3))
    angles[..., i], angles[..., k] = halves[0] - halves[1], parity * (halves[0] + halves[1])
    angles[..., j] = 2 * np.arctan2(abs(pair[1]), abs(pair[0])) - np.pi / 2
    angles = np.concatenate([start, angles], axis=-2)

    twins = angles + np.pi  # The other angles that give the same rotation.
    twins[..., j] = np.pi - angles[..., j]
    swaps = _apart(twins[..., 1:, :], angles[..., :-1, :]) < _apart(angles[..., 1:, :], angles[..., :-1, :])
    angles[..., 1:, :] = np.where((swaps.cumsum(axis=-1) % 2)[..., None], twins[..., 1:, :], angles[..., 1:, :])
    angles[..., 1:, :] -= 2 * np.pi * np.rint(np.diff(angles, axis=-2) / (2 * np.pi)).cumsum(axis=-2)
    return angles[..., 1:, :]


def quaternion_curves(rotations: NDArray[Any], near: ArrayLike = (1, 0, 0, 0)) -> NDArray[Any]:
    """With the signs that give neighbours a positive dot product."""
    start = np.broadcast_to(near, (*rotations.shape[:-2], 4))[..., None, :]
    before = np.concatenate([start, rotations[..., :-1, :]], axis=-2)
    flips = (np.einsum("...i,...i", rotations, before) < 0).cumsum(axis=-1) % 2
    return np.where(flips[..., None], -rotations, rotations)


def axis_angle_curves(rotations: NDArray[Any], near: ArrayLike = (0, 0, 1, 0)) -> NDArray[np.float64]:
    """`[angle x y z]`, with an axis that never flips and an angle that counts whole turns."""
    vectors = rotations[..., 1:].astype(float)
    sines = np.linalg.norm(vectors, axis=-1, keepdims=True)
    start = np.broadcast_to(near, (*rotations.shape[:-2], 4))[..., None, :]
    # With no rotation the axis is free. It keeps the last one, or at the start takes the first that there is.
    free = sines[..., 0] < _LOCKED
    axes = np.where(free[..., None], (0.0, 1.0, 0.0), vectors / np.maximum(sines, _LOCKED))
    first = np.take_along_axis(axes, free.argmin(axis=-1)[..., None, None], -2)
    axes = np.moveaxis(_carried(np.moveaxis(axes, -1, 0), free, np.moveaxis(first, -1, 0)), 0, -1)
    axes = quaternion_curves(np.insert(axes, 0, 0, axis=-1), start[..., 0, :])[..., 1:]
    angles = 2 * np.arctan2(np.einsum("...i,...i", vectors, axes), rotations[..., 0])
    angles = np.unwrap(np.concatenate([start[..., 0], angles], axis=-1))[..., 1:]
    return np.concatenate([angles[..., None], axes], axis=-1)


def _carried(values: NDArray[Any], free: NDArray[np.bool_], start: NDArray[Any]) -> NDArray[Any]:
    """`values`, in which each free one is replaced by the last that was not, or else by `start`."""
    if not free.any():
        return values
    sources = np.maximum.accumulate(np.where(free, 0, np.arange(1, values.shape[-1] + 1)), axis=-1)
    return np.take_along_axis(np.concatenate([start, values], axis=-1), np.broadcast_to(sources, values.shape), -1)


def _apart(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    turns = (a - b) / (2 * np.pi)
    distance: NDArray[Any] = abs(turns - np.rint(turns)).sum(axis=-1)
    return distance
