"""The choice of backend, and what is known of it without starting Taichi."""

from functools import cache
from importlib.util import find_spec
from typing import Any

import bpy

from ..._errors import BackendError
from ...kernels import _backend, _probe
from ._layout import paragraph

_ADDON = __name__.rsplit(".", 3)[0]


class _State:
    applied = "auto"  # Until the user chooses, PATK3D_BACKEND or a script's own choice stands.
    problem = ""


def keep_cache_with_extension() -> None:
    if _ADDON.startswith("bl_ext."):
        _probe.host_cache = bpy.utils.extension_path_user(_ADDON, path="cache")


def start_backend() -> None:
    """Bring up the backend that the preferences name. Raises, and remembers, why it cannot be."""
    addon = bpy.context.preferences.addons.get(_ADDON)
    wanted = addon.preferences.backend.lower() if addon and addon.preferences else "auto"
    try:
        if wanted != _State.applied:
            _backend.use_backend(wanted)
            _State.applied = wanted
        _backend.current()
    except BackendError as error:
        advice = "" if wanted == "auto" else " Choose another backend in the add-on's preferences."
        _State.problem = f"{error}{advice}"
        raise
    _State.problem = ""


def backend_problem() -> str:
    return _State.problem or ("" if _taichi_is_installed() else f"Taichi is not installed. {_backend.INSTALL_ADVICE}")


@cache
def _taichi_is_installed() -> bool:
    try:
        return find_spec("taichi") is not None
    except (ImportError, ValueError):
        return False


def _chosen(preferences: Any, context: Any) -> None:
    _State.problem = ""


class Preferences(bpy.types.AddonPreferences):
    bl_idname = _ADDON

    backend: bpy.props.EnumProperty(
        name="Backend",
        description="Where the kernels run",
        items=[
            ("AUTO", "Automatic", "The first GPU that passes a self-test, else the CPU", 0),
            ("CPU", "CPU", "All processor cores", 1),
            ("CUDA", "CUDA", "An NVIDIA GPU", 2),
            ("METAL", "Metal", "An Apple GPU, in single precision", 3),
            ("VULKAN", "Vulkan", "Any GPU with a Vulkan driver", 4),
        ],
        update=_chosen,
    )

    def draw(self, context: Any) -> None:
        layout, width = self.layout, context.region.width - 60
        row = layout.row()
        row.prop(self, "backend")
        row.operator("patk3d.check_backend", icon="FILE_REFRESH")
        runtime = _backend.running()
        backend = runtime.backend if runtime else None
        if problem := backend_problem():
            paragraph(layout, problem, width, icon="ERROR", alert=True)
        elif backend and self.backend.lower() == _State.applied:
            layout.label(text=f"In use: {backend.name} ({backend.device})", icon="CHECKMARK")
            paragraph(layout, f"Chosen because {backend.reason}.", width, icon="BLANK1")
        else:
            layout.label(text="Not started yet. It starts with the first preview or bake.", icon="INFO")
