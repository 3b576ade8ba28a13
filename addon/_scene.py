"""Reading a scene: its clock, its objects, and where they are as time passes."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import bpy
import numpy as np
from numpy.typing import NDArray

from .._errors import InputError

Object: TypeAlias = Any
Scene: TypeAlias = Any
Progress: TypeAlias = Callable[[float], None]  # Told how much of a long job is done, from 0 to 1.

LAST_FRAME = 1_048_574  # Blender's limit.


def no_progress(done: float) -> None:
    """For callers that do not care."""


def frame_rate(scene: Scene) -> float:
    return round(float(scene.render.fps / scene.render.fps_base), 5)  # fps_base is a float32.


def set_frame_rate(scene: Scene, fps: float) -> None:
    scene.render.fps = max(1, round(fps))
    scene.render.fps_base = scene.render.fps / fps


def require_frames(scene: Scene, frames: float) -> None:
    if scene.frame_start + frames - 1 > LAST_FRAME:
        raise InputError(f"This is {frames:,.0f} frames long, and Blender's timeline ends at frame {LAST_FRAME:,}.")


def in_name_order(objects: Iterable[Object]) -> list[Object]:
    """As the outliner sorts them, so that Cam2 comes before Cam10."""
    return sorted(objects, key=lambda obj: re.sub(r"[0-9]+", lambda n: n[0].zfill(20), obj.name.casefold()) + obj.name)


def as_objects(objects: Any) -> list[Object]:
    """One object, several, or a collection's in order of name."""
    if isinstance(objects, bpy.types.Collection):
        objects = in_name_order(objects.all_objects)
    listed = (
        list(objects) if isinstance(objects, Iterable) and not isinstance(objects, str | bpy.types.ID) else [objects]
    )
    for obj in listed:
        if not isinstance(obj, bpy.types.Object):
            raise InputError(f"Blender objects are needed here, not {type(obj).__name__}.")
        try:
            obj.name  # noqa: B018
        except ReferenceError:
            raise InputError("One of the objects has been deleted.") from None
    if not listed:
        raise InputError("No object was given.")
    if len(set(listed)) < len(listed):
        raise InputError("An object is listed twice, but can follow only one row.")
    return listed


def refresh(scene: Scene) -> None:
    """Bring world matrices up to date with what a script has just set."""
    (bpy.context.view_layer if scene == bpy.context.scene else scene.view_layers[0]).update()


def is_animated(obj: Object) -> bool:
    """Whether it may move against its parent."""
    return bool(obj.animation_data or obj.constraints or obj.rigid_body or (obj.parent and obj.parent_type != "OBJECT"))


def lineage(obj: Object | None) -> Iterator[Object]:
    while obj:
        yield obj
        obj = obj.parent


@contextmanager
def evaluated(scene: Scene, objects: Iterable[Object]) -> Iterator[None]:
    """Blender leaves an object that is disabled in viewports where it last was. In here it does not."""
    hidden = [obj for obj in dict.fromkeys(objects) if obj.hide_viewport and not obj.library]
    try:
        for obj in hidden:
            obj.hide_viewport = False
        refresh(scene)
        yield
    finally:
        for obj in hidden:
            obj.hide_viewport = True


def over_time(
    scene: Scene,
    frames: Sequence[int],
    readers: Sequence[Callable[[], Any]],
    progress: Progress = no_progress,
) -> list[NDArray[np.float64]]:
    """What each reader gives at each frame, from one pass through the scene, which is left at its own frame."""
    values: list[list[Any]] = [[] for _ in readers]
    if readers:
        now = scene.frame_current, scene.frame_subframe
        try:
            for index, frame in enumerate(frames):
                scene.frame_set(frame)
                for reader, series in zip(readers, values, strict=True):
                    series.append(np.array(reader(), float))
                progress(index / len(frames))
        finally:
            scene.frame_set(now[0], subframe=now[1])
    return [np.array(series) for series in values]
