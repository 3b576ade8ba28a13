"""Reading and writing flat buffers, which are faster on the CPU than Taichi's arrays of vectors."""

from ._dialect import Buffer, Count, Int, Real, Ref, Static, Vector, func, kernel, ti


@func
def load(buffer: Buffer, at: Int, width: Static) -> Vector:
    return ti.Vector([buffer[at + c] for c in ti.static(range(width))])


@func
def store(buffer: Ref, at: Int, value: Vector) -> None:
    for c in ti.static(range(value.n)):
        buffer[at + c] = value[c]


@func
def is_nan(x: Real) -> Int:
    """By its bits, since `x != x` is optimised away on GPUs and under another program's fast maths."""
    return (ti.bit_cast(ti.cast(x, ti.f32), ti.i32) & 0x7FFFFFFF) > 0x7F800000


@func
def sound(alarm: Buffer) -> None:
    alarm[0] = 1


@kernel
def copy(count: Count, source: Buffer, target: Buffer) -> None:
    for i in range(count):
        target[i] = source[i]
