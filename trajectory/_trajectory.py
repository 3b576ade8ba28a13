"""Camera poses over rows and frames, with their times and optics."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import kernels
from .._errors import InputError, notify
from .._memory import allocate, require_memory
from ..kernels._arrays import as_numbers
from ._axes import change_axes, check_axes, matrices_in
from ._optics import DEFAULT_RESOLUTION, Optics
from ._times import DEFAULT_FPS, check_fps, even_samples


class Trajectory:
    """What `run` and `read` return and `write` takes: `shape` is (rows, frames), and a row is one camera."""

    _poses: NDArray[Any]  # (rows, frames, 7), camera to world
    _axes: str
    _times: NDArray[np.float64]
    _timed: bool  # False if the times are made up, as for a set of views.
    _optics: Optics | None  # None if the source had none.
    _names: tuple[str, ...] | None
    _first_row: int | None  # None unless it is a batch, or part of one.
    _source = ""

    def __init__(
        self,
        poses: ArrayLike,
        *,
        axes: str = "blender",
        times: ArrayLike | None = None,
        intrinsics: ArrayLike | None = None,
        resolution: ArrayLike = DEFAULT_RESOLUTION,
        names: Sequence[str] | None = None,
    ) -> None:
        """From your own camera-to-world matrices `(..., 4, 4)` or displacements `(..., 7)`.

        The leading axes are (rows, frames), (frames,) or none. `intrinsics` is `(3, 3)`, or one for each frame
        or pose, for images of `resolution`. `times` are seconds, and `names` the frames' image files.
        """
        given = _as_poses(poses)
        frames = given.shape[1]
        seconds = np.arange(frames) / DEFAULT_FPS if times is None else as_numbers(times, "times").astype(float)
        if seconds.shape != (frames,) or not np.isfinite(seconds).all():
            raise InputError(f"times must be {frames} finite numbers, one for each frame.")
        if names is not None and (isinstance(names, str) or len(names) != frames):
            raise InputError(f"names must be a list of {frames} names, one for each frame.")
        optics = None if intrinsics is None else _as_optics(intrinsics, resolution, given.shape[:2])
        labels = None if names is None else tuple(map(str, names))
        vars(self).update(vars(self._of(given, check_axes(axes), seconds, optics, times is not None, labels)))

    @classmethod
    def _of(
        cls,
        poses: NDArray[Any],
        axes: str,
        times: NDArray[np.float64],
        optics: Optics | None,
        timed: bool = True,
        names: tuple[str, ...] | None = None,
        first_row: int | None = None,
    ) -> Self:
        """From parts that are known to be right, without a copy."""
        new = cls.__new__(cls)
        new._poses, new._axes, new._times, new._optics = poses, axes, times, optics
        new._timed, new._names, new._first_row = timed, names, first_row
        return new

    def _with(self, **changes: Any) -> Self:
        new = copy.copy(self)
        vars(new).update({f"_{name}": value for name, value in changes.items()})
        return new

    def __repr__(self) -> str:
        rows, frames = self.shape
        return f"<Trajectory of {rows:,} × {frames:,} poses in {self._poses.dtype}. {self._source}".strip(". ") + ">"

    @property
    def shape(self) -> tuple[int, int]:
        return self._poses.shape[0], self._poses.shape[1]

    @property
    def rows(self) -> range:
        """The rows' numbers in the run that they came from."""
        first = self._first_row or 0
        return range(first, first + self.shape[0])

    @property
    def times(self) -> NDArray[np.float64]:
        """`(frames,)` seconds. Poses that have no times of their own count as 24 frames a second."""
        return np.broadcast_to(self._times, self._times.shape)

    @property
    def lens(self) -> NDArray[Any]:
        """`(rows, frames)` focal lengths in millimetres, on a 36 mm sensor unless Blender said otherwise."""
        return np.broadcast_to(self._known_optics.focal_mm, self.shape)

    @property
    def resolution(self) -> NDArray[np.int64]:
        """`(rows, frames, 2)`: each image's width and height in pixels."""
        return np.broadcast_to(self._known_optics.size, (*self.shape, 2))

    @property
    def names(self) -> tuple[str, ...] | None:
        """Each frame's image file, if the source named them."""
        return self._names

    @property
    def source(self) -> str:
        """For one that was read from a file: which format and convention it was taken to be in."""
        return self._source

    @property
    def _known_optics(self) -> Optics:
        return self._optics or Optics()

    def poses(self, axes: str = "blender") -> NDArray[Any]:
        """`(rows, frames, 7)` displacements, camera to world, in the camera axes named."""
        return self._poses.copy() if axes == self._axes else change_axes(self._poses, self._axes, axes)

    def matrices(self, axes: str = "blender", out: NDArray[Any] | None = None) -> NDArray[Any]:
        """`(rows, frames, 4, 4)`, camera to world, in the camera axes "blender", "opencv" or "observer"."""
        return matrices_in(self._poses, self._axes, axes, out)

    def intrinsics(self) -> NDArray[Any]:
        """`(rows, frames, 3, 3)` camera matrices, in pixels from the image's top left corner."""
        matrices = allocate((*self.shape, 3, 3), self._poses.dtype)
        matrices[...] = np.eye(3)
        matrices[..., [0, 1, 0, 1], [0, 1, 2, 2]] = self._known_optics.pinhole()
        return matrices

    def project(self, points: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
        """World points `(..., 3)` as pixels `(rows, frames, ..., 2)` and depths `(rows, frames, ...)`.

        A point is in front of the camera only where its depth is positive. Lens distortion is not applied.
        """
        world = as_numbers(points, "points")
        if not isinstance(points, np.ndarray):
            world = world.astype(self._poses.dtype)
        spread = (slice(None), slice(None), *[None] * (world.ndim - 1))
        pinhole = self._known_optics.pinhole().astype(self._poses.dtype)
        pinhole = pinhole[(None,) * (3 - pinhole.ndim)]
        seen = kernels.project(self.poses("opencv")[spread], pinhole[spread], world)
        return seen[..., :2], seen[..., 2]

    def row(self, index: int) -> "Trajectory":
        """One row by its place in this trajectory, as a trajectory of its own."""
        if not isinstance(index, int | np.integer) or not -self.shape[0] <= index < self.shape[0]:
            raise InputError(f"There is no row {index!r}: this trajectory has {self.shape[0]:,}.")
        index %= self.shape[0]
        return self._rows_at(slice(index, index + 1))._with(first_row=None)

    def _rows_at(self, rows: slice) -> "Trajectory":
        optics = self._optics and self._optics.along(0, lambda values: values[rows])
        return self._with(poses=self._poses[rows], optics=optics, first_row=self.rows[rows].start)

    def resample(self, fps: float) -> "Trajectory":
        """At even steps from the first time to the last, by straight lines and slerp. Names are left behind."""
        times, before, after, fraction = even_samples(self._times, check_fps(fps))
        require_memory((3 * self.shape[0], len(times), 7), self._poses.dtype)
        poses = kernels.interpolate(self._poses[:, before], self._poses[:, after], fraction.astype(self._poses.dtype))
        nearest = np.where(fraction < 0.5, before, after)
        optics = self._optics and self._optics.along(1, lambda values: values[:, nearest])
        one_camera = (self.resolution == self.resolution[:, :1]).all()
        if optics and one_camera and np.ptp(self.lens, axis=1).any():  # A zoom is smooth; other optics are not.
            optics = optics.with_lens(self.lens[:, before] * (1 - fraction) + self.lens[:, after] * fraction)
        if self._names:
            notify("Resampled frames are new ones, so the image names were dropped.")
        return self._with(poses=poses, times=times, timed=True, optics=optics, names=None)


def _as_poses(poses: ArrayLike) -> NDArray[Any]:
    given = as_numbers(poses, "poses")
    is_matrix = given.shape[-2:] == (4, 4)
    if not (is_matrix or given.shape[-1:] == (7,)) or given.ndim - is_matrix > 3 or not given.size:
        raise InputError(
            f"poses has shape {given.shape}, but needs (rows, frames, 4, 4) or (rows, frames, 7), "
            "where rows, or rows and frames, may be left out."
        )
    if not np.isfinite(given).all():
        raise InputError("poses holds NaN or infinity.")
    checked: NDArray[Any] = kernels.from_matrix(given) if is_matrix else change_axes(given, "blender", "blender")
    return checked[(None,) * (3 - checked.ndim)]


def _as_optics(intrinsics: ArrayLike, resolution: ArrayLike, shape: tuple[int, ...]) -> Optics:
    matrices, size = as_numbers(intrinsics, "intrinsics"), as_numbers(resolution, "resolution")
    for name, array, own in (("intrinsics", matrices, (3, 3)), ("resolution", size, (2,))):
        if array.shape not in (own, shape[1:] + own, shape + own):
            raise InputError(f"{name} has shape {array.shape}, but needs {own}, or that for each frame or pose.")
    if matrices[..., [0, 1, 2, 2], [1, 0, 0, 1]].any() or (matrices[..., 2, 2] != 1).any():
        raise InputError("intrinsics must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]: not skewed or transposed.")
    return Optics.of_pinhole(matrices[..., [0, 1, 0, 1], [0, 1, 2, 2]], size)
