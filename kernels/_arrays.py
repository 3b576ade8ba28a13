"""The array boundary: shapes, precision, `out=` and the naming of bad input, handled once for all kernels."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._memory import allocate
from ._device import DeviceArray
from ._session import Buffer, Session, session

Input: TypeAlias = ArrayLike | DeviceArray
Array: TypeAlias = Any  # A NumPy array, or a DeviceArray when an input was one.

RIGID_WITHIN = 0.05  # How far R Rᵀ may be from a multiple of I: enough for entries rounded to two places.


@dataclass(frozen=True)
class Kind:
    """What one element of an array is. `flaw` finds the first element that a kernel turns into NaN."""

    noun: str
    shape: tuple[int, ...]
    flaw: Callable[[NDArray[Any]], tuple[NDArray[np.bool_], str] | None] = lambda _: None

    @property
    def width(self) -> int:
        return math.prod(self.shape)


def _unusable(vectors: NDArray[Any], noun: str) -> tuple[NDArray[np.bool_], str] | None:
    if (bad := ~np.isfinite(vectors).all(axis=-1)).any():
        return bad, f"has NaN or infinity in its {noun}"
    squares = (vectors * vectors).sum(axis=-1)
    if (bad := ~vectors.any(axis=-1)).any():
        return bad, f"has a zero {noun}, which describes no rotation"
    if (bad := ~(np.abs(np.log(squares)) < np.log(np.finfo(vectors.dtype).max) / 2)).any():
        return bad, f"has a {noun} too long or too short to normalise"
    return None


def _not_rigid(matrices: NDArray[Any]) -> tuple[NDArray[np.bool_], str] | None:
    if (bad := ~np.isfinite(matrices).all(axis=(-2, -1))).any():
        return bad, "holds NaN or infinity"
    if (bad := np.abs(matrices[..., 3, :] - [0, 0, 0, 1]).max(axis=-1) > 1e-4).any():
        return bad, "does not end in the row 0 0 0 1 (is it transposed?)"
    if (bad := np.linalg.det(matrices[..., :3, :3]) < 0).any():
        return bad, "is mirrored (its determinant is negative), so no rotation can give it"
    rotations = matrices[..., :3, :3]
    gram = rotations @ np.swapaxes(rotations, -2, -1)
    gram /= np.trace(gram, axis1=-2, axis2=-1)[..., None, None] / 3
    if (bad := ~(np.linalg.norm(gram - np.eye(3), axis=(-2, -1)) < 0.99 * RIGID_WITHIN)).any():
        return bad, "is not a rotation: it is sheared, unevenly scaled or flat"
    return None


NUMBER = Kind("number", ())
POINT = Kind("point [x y z]", (3,))
AXIS = Kind("axis [x y z]", (3,), lambda axes: _unusable(axes, "axis"))
QUATERNION = Kind("quaternion [w x y z]", (4,))
ROTATION = Kind("quaternion [w x y z]", (4,), lambda q: _unusable(q, "quaternion"))
DISPLACEMENT = Kind("displacement [tx ty tz w x y z]", (7,), lambda d: _unusable(d[..., 3:], "quaternion"))
MATRIX = Kind("4×4 matrix", (4, 4), _not_rigid)
PINHOLE = Kind("pinhole camera [fx fy cx cy]", (4,))


def as_numbers(value: Any, name: str) -> NDArray[Any]:
    """`value` as a float32 or float64 array in this machine's byte order, with no loss of precision."""
    try:
        array = np.asarray(value)
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} is not a regular array of numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        held = {"U": "text", "S": "text", "O": type(value).__name__}.get(array.dtype.kind, array.dtype.name)
        raise InputError(f"{name} must hold real numbers, not {held}.")
    if array.dtype.kind == "f" and array.dtype.itemsize > 8:
        raise InputError(f"{name} is {array.dtype.name}, and kernels have at most float64. Convert it first.")
    single = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    return array.astype(np.float32 if single else np.float64, copy=False)


class Operand:
    """One checked argument: `batch` elements of one `kind`."""

    def __init__(self, name: str, value: Input, kind: Kind) -> None:
        self.name, self.kind = name, kind
        self.array: Array = value if isinstance(value, DeviceArray) else as_numbers(value, name)
        self.adapts = type(value) in (int, float)  # As in NumPy, a bare number takes the others' precision.
        shape = self.array.shape
        split = len(shape) - len(kind.shape)
        if split < 0 or shape[split:] != kind.shape:
            wanted = ", ".join(map(str, ("...", *kind.shape)))
            raise InputError(f"{name} has shape {shape}, but needs ({wanted}): each element is a {kind.noun}.")
        self.batch: tuple[int, ...] = shape[:split]

    def complain(self) -> None:
        """Raise an error that names the first unusable element, if there is one."""
        with np.errstate(all="ignore"):
            flaw = self.kind.flaw(self.array)
        if flaw:
            bad, problem = flaw
            index = ", ".join(map(str, np.unravel_index(np.argmax(bad), self.batch)))
            raise InputError(f"{self.name}{f'[{index}]' if index else ''} {problem}.")


class Call:
    """One call of a kernel function: the device, and where the result goes."""

    def __init__(self, device: Session, result: Array) -> None:
        self.device, self.result = device, result
        self.resident = isinstance(result, DeviceArray)
        # Kernels set this when they produce NaN. It stays unread on the device if the result does.
        self.alarm = device.zeros(1, np.int32) if self.resident else np.zeros(1, np.int32)

    @property
    def alarmed(self) -> bool:
        return not self.resident and bool(self.alarm[0])

    def flat(self, array: Array) -> Buffer:
        if isinstance(array, DeviceArray):
            return array._on(self.device)
        return np.ascontiguousarray(array, self.device.dtype).reshape(-1)

    def pieces(self, count: int, *arrays: Array) -> Iterator[tuple[int, list[Buffer]]]:
        """Cut arrays of `count` items each into runs of whole items that the backend can address."""
        buffers = [self.flat(array) for array in arrays]
        widths = [math.prod(array.shape) // count for array in arrays]
        if self.resident:
            self.device.require_room(count * max(widths))
            yield count, buffers
            return
        self.device.require_room(max(widths))
        step = self.device.capacity // max(widths)
        for start in range(0, count, step):
            stop = min(start + step, count)
            yield stop - start, [b[start * w : stop * w] for b, w in zip(buffers, widths, strict=True)]


@contextmanager
def call(operands: Sequence[Operand], shape: tuple[int, ...], out: Array | None) -> Iterator[Call]:
    """Settle the precision and the result's place. Afterwards `result` is `out`, if that was given."""
    arrays = [operand.array for operand in operands]
    dtype = np.result_type(*[operand.array.dtype for operand in operands if not operand.adapts] or [np.float64])
    resident = [array for array in (*arrays, out) if isinstance(array, DeviceArray)]
    if out is not None:
        _check_out(out, shape, dtype, bool(resident))
    if any(array.dtype != dtype for array in resident):
        raise InputError("A float32 DeviceArray cannot be mixed with float64 inputs (lists count as float64).")
    with session(dtype) as device:
        if out is not None and _can_write_straight_to(out, arrays):
            result = out
        elif resident:
            result = DeviceArray(device, shape, dtype, device.zeros(math.prod(shape)))
        else:
            result = allocate(shape, dtype)
        this = Call(device, result)
        yield this
        if this.alarmed:
            for operand in operands:
                operand.complain()
        if out is not None and out is not result:
            if resident:
                device.launch("buffers.copy", math.prod(shape), result._on(device), out._on(device))
            else:
                out[...] = result
            this.result = out


def _check_out(out: Array, shape: tuple[int, ...], dtype: np.dtype[Any], resident: bool) -> None:
    if not isinstance(out, DeviceArray if resident else np.ndarray):
        wanted = "a DeviceArray, as an input is" if resident else "a NumPy array"
        raise InputError(f"out must be {wanted}, not {type(out).__name__}.")
    if out.shape != shape or out.dtype != dtype:
        raise InputError(f"out is {out.dtype} of shape {out.shape}, but the result is {dtype} of shape {shape}.")
    if isinstance(out, np.ndarray) and not out.flags.writeable:
        raise InputError("out is read-only.")


def _can_write_straight_to(out: Array, inputs: Sequence[Array]) -> bool:
    if isinstance(out, DeviceArray):
        return all(array is not out for array in inputs)
    return bool(out.flags.c_contiguous) and not any(np.may_share_memory(out, array) for array in inputs)
