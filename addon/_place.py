"""Copies of an object at many poses."""

import re
from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import ArrayLike, NDArray

from .. import kernels
from .._errors import InputError
from ..descriptor._parser import parse
from ._actions import Changes, all_or_nothing, remove_keys
from ._cast import Cast, Member, named_objects
from ._instances import make_point_cloud
from ._scene import Object, Progress, Scene, as_objects, evaluated, lineage, no_progress, refresh
from ._spaces import scale_signs

MOST_OBJECTS = 20_000  # Blender slows down badly past this.
_INSTANCES_FROM = 1000
_MOST_INSTANCES = 50_000_000
_MARK = "patk3d_copy"


def place(
    objects: Any,
    text: str,
    *,
    count: int = 1,
    seed: int = 0,
    params: Mapping[str, ArrayLike] | None = None,
    targets: Mapping[str, ArrayLike] | None = None,
    forward: str | None = None,
    up: str | None = None,
    instances: bool | None = None,
    scene: Scene | None = None,
    progress: Progress = no_progress,
) -> Any:
    """A new collection with a copy of the object at each `place` of each row, or else at each row's end.

    One object may have `count` rows, or a row for each of `params`; several objects have a row each. Cameras are
    copied with their lens, and other objects are linked copies. With `instances`, or by default above a
    thousand, they are instances on one point cloud instead. The other arguments are as for `drive`.
    """
    script, sources, scene = parse(text), as_objects(objects), scene or bpy.context.scene
    with evaluated(
        scene,
        [o for each in (*sources, *named_objects(script, scene, targets).values()) for o in lineage(each)],
    ):
        cast = Cast(
            sources,
            script,
            scene,
            targets=targets,
            forward=forward,
            up=up,
            seed=seed,
            params=params,
            count=count,
        )
        cast.watch(animate=False)
    plan = cast.plan(final=not script.places)
    total = plan.count * plan.frames
    instances = total > _INSTANCES_FROM if instances is None else instances
    if total > (_MOST_INSTANCES if instances else MOST_OBJECTS):
        advice = "Ask for fewer" if instances else "Use instances"
        raise InputError(f"{total:,} {'instances' if instances else 'objects'} are too many for Blender. {advice}.")
    shot, lengths = plan.run(), plan.lengths()

    with all_or_nothing() as changes:
        collection = new_collection(f"{sources[0].name} Copies", scene, changes)
        for index, member in enumerate(cast.members):
            rows = slice(index, index + 1) if len(sources) > 1 else slice(None)
            placed = np.arange(plan.frames) < lengths[rows, None]  # A row that ends early only repeats itself.
            chosen = np.s_[...] if placed.all() else placed
            poses, turn = shot._poses[rows][chosen].reshape(-1, 7), member.axes.T
            if instances:
                adopt(make_point_cloud(member.obj, poses, turn, world_scale(member.obj), changes), collection)
                continue
            for number, (matrix, lens) in enumerate(
                zip(kernels.to_matrix(poses) @ turn, shot.lens[rows][placed], strict=True)
            ):
                _put_copy(
                    member,
                    matrix,
                    lens,
                    f"{member.obj.name} {number:0{len(str(len(poses) - 1))}}",
                    collection,
                    changes,
                )
                progress((index + number / len(poses)) / len(sources))
    deselect(collection, scene)
    return collection


def new_collection(name: str, scene: Scene, changes: Changes) -> Any:
    collection = bpy.data.collections.new(name)
    changes.on_failure(bpy.data.collections.remove, collection)
    scene.collection.children.link(collection)
    return collection


def deselect(collection: Any, scene: Scene) -> None:
    """Copies of a selected object are born selected, and the next bake would drive them too."""
    refresh(scene)
    for layer in scene.view_layers:
        for obj in collection.objects:
            obj.select_set(False, view_layer=layer)


def adopt(obj: Object, collection: Any) -> None:
    """Link it, marked so that `remove_copies` can tell it from what a user adds, copies of it too."""
    obj[_MARK] = obj.name
    collection.objects.link(obj)


def world_scale(obj: Object) -> NDArray[np.float64]:
    sizes: NDArray[np.float64] = np.linalg.norm(np.array(obj.matrix_world)[:3, :3], axis=0)
    return sizes * scale_signs(obj)


def free_copy(source: Object, name: str, collection: Any, changes: Changes) -> Object:
    """A linked copy that stands where it is put: no parent, constraints, deltas or animation."""
    copy = source.copy()
    copy.name, copy.parent, copy.hide_viewport, copy.hide_render = name, None, False, False
    copy.animation_data_clear()
    copy.constraints.clear()
    for delta in ("delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale"):
        copy.property_unset(delta)
    if source.type == "CAMERA":
        copy.data = source.data.copy()
        changes.on_failure(bpy.data.cameras.remove, copy.data)  # Its object goes with it.
        copy.data.name = name
        remove_keys(copy.data)
    else:
        changes.on_failure(bpy.data.objects.remove, copy)
    if "patk3d" in copy.bl_rna.properties:
        copy.property_unset("patk3d")
    adopt(copy, collection)
    return copy


def _put_copy(member: Member, matrix: NDArray[Any], lens: float, name: str, collection: Any, changes: Changes) -> None:
    copy = free_copy(member.obj, name, collection, changes)
    copy.matrix_basis = Matrix(matrix)
    copy.scale = world_scale(member.obj)
    if copy.type == "CAMERA":
        copy.data.lens = lens


def remove_copies(collection: Any) -> None:
    """Remove what `place` made, and then the collection if nothing else is in it."""
    ours = [obj for obj in collection.objects if obj.get(_MARK) == obj.name and len(obj.users_collection) == 1]
    owned = [obj.data for obj in ours] + [
        owner.animation_data.action for obj in ours for owner in (obj, obj.data) if owner and owner.animation_data
    ]
    owned += [modifier.node_group for obj in ours for modifier in obj.modifiers if modifier.type == "NODES"]
    bpy.data.batch_remove(ours)
    for _ in range(2):  # Camera data first, then its action.
        owned = _remove_unused(owned)
    if not (collection.objects or collection.children):
        bpy.data.collections.remove(collection)


def tidy_names(collection: Any) -> None:
    """Drop the .001 that new copies got while the ones they replace still had their names."""
    for block in (
        collection,
        *collection.objects,
        *(obj.data for obj in collection.objects if obj.type == "CAMERA"),
    ):
        block.name = re.sub(r"\.[0-9]{3}$", "", block.name)
    for obj in collection.objects:
        obj[_MARK] = obj.name


def _remove_unused(datablocks: list[Any]) -> list[Any]:
    """Returns those that are left."""
    known = [block for block in dict.fromkeys(datablocks) if block]
    used = [block for block in known if block.users]
    bpy.data.batch_remove([block for block in known if not block.users])
    return used
