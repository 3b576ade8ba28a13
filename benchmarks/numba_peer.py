"""The same work in Numba, as a careful user would write it: parallel, with fast maths and no temporaries.

These trust their quaternions to be unit, where patk3d normalises them and looks out for bad input.
"""

from numba import njit, prange

inline = njit(fastmath=True, inline="always")
parallel = njit(fastmath=True, parallel=True)


@inline
def rotate(w, x, y, z, px, py, pz):
    cx, cy, cz = y * pz - z * py, z * px - x * pz, x * py - y * px
    cx, cy, cz = cx + cx, cy + cy, cz + cz
    return px + w * cx + y * cz - z * cy, py + w * cy + z * cx - x * cz, pz + w * cz + x * cy - y * cx


@inline
def load(a, i):
    return a[i, 0], a[i, 1], a[i, 2], a[i, 3], a[i, 4], a[i, 5], a[i, 6]


@inline
def store(a, i, pose):
    a[i, 0], a[i, 1], a[i, 2], a[i, 3], a[i, 4], a[i, 5], a[i, 6] = pose


@inline
def product(a, b):
    (tx, ty, tz, w, x, y, z), (px, py, pz, W, X, Y, Z) = a, b
    rx, ry, rz = rotate(w, x, y, z, px, py, pz)
    return (
        tx + rx, ty + ry, tz + rz,
        w * W - x * X - y * Y - z * Z, w * X + x * W + y * Z - z * Y,
        w * Y - x * Z + y * W + z * X, w * Z + x * Y - y * X + z * W,
    )  # fmt: skip


@parallel
def compose(a, b, out):
    for i in prange(len(a)):
        store(out, i, product(load(a, i), load(b, i)))
    return out


@parallel
def apply(a, p, out):
    for i in prange(len(a)):
        tx, ty, tz, w, x, y, z = load(a, i)
        rx, ry, rz = rotate(w, x, y, z, p[i, 0], p[i, 1], p[i, 2])
        out[i, 0], out[i, 1], out[i, 2] = tx + rx, ty + ry, tz + rz
    return out


@parallel
def to_matrix(a, out):
    one = a.dtype.type(1)
    for i in prange(len(a)):
        tx, ty, tz, w, x, y, z = load(a, i)
        X, Y, Z = x + x, y + y, z + z
        out[i, 0, 0], out[i, 0, 1], out[i, 0, 2], out[i, 0, 3] = one - y * Y - z * Z, x * Y - w * Z, x * Z + w * Y, tx
        out[i, 1, 0], out[i, 1, 1], out[i, 1, 2], out[i, 1, 3] = x * Y + w * Z, one - x * X - z * Z, y * Z - w * X, ty
        out[i, 2, 0], out[i, 2, 1], out[i, 2, 2], out[i, 2, 3] = x * Z - w * Y, y * Z + w * X, one - x * X - y * Y, tz
        out[i, 3, 0], out[i, 3, 1], out[i, 3, 2], out[i, 3, 3] = 0, 0, 0, 1
    return out


@parallel
def accumulate(steps, out):
    for series in prange(len(steps)):
        source, target = steps[series], out[series]
        pose = load(source, 0)
        store(target, 0, pose)
        for i in range(1, len(source)):
            pose = product(pose, load(source, i))
            store(target, i, pose)
    return out


@njit(fastmath=True)
def resolve_tree(local, parents, out):
    """For parents that come before their children."""
    for i in range(len(local)):
        store(out, i, load(local, i) if parents[i] < 0 else product(load(out, parents[i]), load(local, i)))
    return out


# The memory limit: the same bytes in and out, on all cores, with next to no arithmetic.


@parallel
def move_compose(a, b, out):
    for i in prange(len(a)):
        out[i] = a[i] + b[i]


@parallel
def move_apply(a, p, out):
    for i in prange(len(a)):
        out[i, 0], out[i, 1], out[i, 2] = a[i, 0] + p[i, 0], a[i, 3] + p[i, 1], a[i, 6] + p[i, 2]


@parallel
def move_to_matrix(a, out):
    for i in prange(len(a)):
        first, last = a[i, 0], a[i, 6]
        for k in range(8):
            out[i, k], out[i, 8 + k] = first, last
