"""The one kernel behind every elementwise function: load, call the operation, store.

`signature` holds each input's (width, layout). Inputs that an operation lacks are filled with any buffer.
"""

from .._elementwise import MOST_ELEMENTS, Layout
from . import _operations
from ._buffers import is_nan, load, sound, store
from ._dialect import Buffer, Count, Int, Static, Vector, func, kernel, subroutine, ti

_OPERATIONS = vars(_operations)
_RUN = 256  # Elements for each call of the CPU's vectorised loop.


@func
def _fetch(signature: Static, which: Static, buffer: Buffer, strides: Buffer, i: Int) -> Vector:
    width, layout = ti.static(signature[which])
    element = 0
    if ti.static(layout == Layout.DENSE):
        element = i
    elif ti.static(layout == Layout.BROADCAST):
        for axis in range(strides[0]):
            element += i % strides[4 * axis + 1] * strides[4 * axis + 2 + which]
            i //= strides[4 * axis + 1]
    return load(buffer, width * element, width)


@func
def _one(name: Static, signature: Static, i: Int, a: Buffer, b: Buffer, c: Buffer, strides: Buffer, out: Buffer) -> Int:
    """Returns whether the result is NaN."""
    inputs = ti.static((a, b, c))
    arguments = [_fetch(signature, k, inputs[k], strides, i) for k in ti.static(range(len(signature)))]
    result = _OPERATIONS[name](*arguments)
    store(out, result.n * i, result)
    return is_nan(result[0] + result[result.n // 3] + result[result.n - 1])


@subroutine
def _run(
    name: Static, signature: Static, start: Count, stop: Count, a: Buffer, b: Buffer, c: Buffer, out: Buffer
) -> Count:
    spoiled = 0
    # The mask changes nothing, but it proves to LLVM that no index overflows, which it needs to vectorise.
    for i in range(start & MOST_ELEMENTS, stop & MOST_ELEMENTS):
        spoiled |= _one(name, signature, i, a, b, c, a, out)
    return spoiled


@kernel
def over(
    name: Static,
    signature: Static,
    in_runs: Static,
    count: Count,
    a: Buffer,
    b: Buffer,
    c: Buffer,
    strides: Buffer,
    out: Buffer,
    alarm: Buffer,
) -> None:
    if ti.static(in_runs):
        for run in range((count + _RUN - 1) // _RUN):
            if _run(name, signature, run * _RUN, ti.min(run * _RUN + _RUN, count), a, b, c, out):
                sound(alarm)
    else:
        for i in range(count):
            if _one(name, signature, i, a, b, c, strides, out):
                sound(alarm)
