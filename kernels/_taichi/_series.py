"""Products along series, a block of steps to each thread."""

from . import _displacement as displacement
from . import _quaternion as quaternion
from ._buffers import is_nan, load, sound, store
from ._dialect import PRECISION, Buffer, Count, Pose, func, kernel, ti


@func
def identity() -> Pose:
    return ti.Vector([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0])


@func
def advance(pose: Pose, step: Pose) -> Pose:
    """pose * step, for a unit pose and any step.

    Normalising only when it is needed keeps a square root out of the chain that each step waits for.
    """
    product = displacement.compose(pose, step)
    if abs(quaternion.squared_norm(product[3:]) - 1.0) > 4.0 * PRECISION.epsilon:
        product = displacement.normalize(product)
    return product


@kernel
def fold(rows: Count, length: Count, block: Count, steps: Buffer, totals: Buffer, alarm: Buffer) -> None:
    """The product of each block."""
    blocks = (length + block - 1) // block
    for task in range(rows * blocks):
        row, first = task // blocks, task % blocks * block
        pose = identity()
        for i in range(row * length + first, row * length + ti.min(first + block, length)):
            pose = advance(pose, load(steps, 7 * i, 7))
        store(totals, 7 * task, pose)
        if is_nan(pose[3]):
            sound(alarm)


@kernel
def scan(rows: Count, length: Count, block: Count, steps: Buffer, starts: Buffer, out: Buffer, alarm: Buffer) -> None:
    """Running products, where `starts` holds the product up to the end of each block."""
    blocks = (length + block - 1) // block
    for task in range(rows * blocks):
        row, first = task // blocks, task % blocks * block
        pose = identity()
        if first > 0:
            pose = load(starts, 7 * (task - 1), 7)
        for i in range(row * length + first, row * length + ti.min(first + block, length)):
            pose = advance(pose, load(steps, 7 * i, 7))
            store(out, 7 * i, pose)
        if is_nan(pose[3]):
            sound(alarm)
