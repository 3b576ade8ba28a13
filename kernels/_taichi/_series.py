"""Products along series, a block of steps to each thread."""

from . import _quaternion as quaternion
from ._buffers import POSES, is_nan, load_pose, sound, store_pose
from ._dialect import PRECISION, Buffer, Count, Quat, Ref, Static, Vec3, func, simd_kernel, subroutine, ti


@func
def identity() -> tuple[Vec3, Quat]:
    return ti.Vector([0.0, 0.0, 0.0]), ti.Vector([1.0, 0.0, 0.0, 0.0])


@func
def unit(product: Ref) -> Quat:
    """`product` normalised. One that has only drifted needs no square root, and is itself left as it is.

    So the next step, which waits for `product`, does not wait for this.
    """
    square = quaternion.squared_norm(product)
    r = product * (1.5 - 0.5 * square)
    if abs(square - 1.0) > PRECISION.epsilon**0.5:
        product = quaternion.normalize(product)
        r = product
    return r


@subroutine
def _multiply_out(
    running: Static, task: Count, length: Count, block: Count, steps: Buffer, starts: Buffer, out: Buffer
) -> Count:
    """One block. Returns whether its product is NaN."""
    blocks = (length + block - 1) // block
    row, first = task // blocks, task % blocks * block
    u, r = identity()
    if ti.static(running):
        if first > 0:
            u, r = load_pose(starts, task - 1)
    product = r
    for i in range((row * length + first) & POSES, (row * length + ti.min(first + block, length)) & POSES):
        v, s = load_pose(steps, i)
        u = u + quaternion.rotate(r, v)
        product = quaternion.multiply(product, s)
        r = unit(product)
        if ti.static(running):
            store_pose(out, i, u, r)
    if ti.static(not running):
        store_pose(out, task, u, r)
    return is_nan(r[0])


@simd_kernel
def fold(rows: Count, length: Count, block: Count, steps: Buffer, totals: Buffer, alarm: Buffer) -> None:
    """The product of each block."""
    for task in range(rows * ((length + block - 1) // block)):
        if _multiply_out(False, task, length, block, steps, steps, totals):
            sound(alarm)


@simd_kernel
def scan(rows: Count, length: Count, block: Count, steps: Buffer, starts: Buffer, out: Buffer, alarm: Buffer) -> None:
    """Running products, where `starts` holds the product up to the end of each block."""
    for task in range(rows * ((length + block - 1) // block)):
        if _multiply_out(True, task, length, block, steps, starts, out):
            sound(alarm)
