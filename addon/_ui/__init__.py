"""The panel, operators and menus. They gather options, call the functions one level up, and report."""

import atexit

import bpy

from . import _files, _menus, _operators, _panel, _preferences, _preview, _settings

_CLASSES = (
    _preferences.Preferences,
    _settings.Settings,
    *_operators.CLASSES,
    *_menus.CLASSES,
    *_files.CLASSES,
    *_panel.CLASSES,
)


def register() -> None:
    for kind in _CLASSES:
        bpy.utils.register_class(kind)
    bpy.types.Object.patk3d = bpy.props.PointerProperty(type=_settings.Settings)
    bpy.types.TOPBAR_MT_file_import.append(_files.draw_import)
    bpy.types.TOPBAR_MT_file_export.append(_files.draw_export)
    _preferences.keep_cache_with_extension()
    _preview.register()
    if not bpy.app.binary_path:  # As a Python module, Blender hangs at exit while any class is registered.
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    _preview.unregister()
    bpy.types.TOPBAR_MT_file_export.remove(_files.draw_export)
    bpy.types.TOPBAR_MT_file_import.remove(_files.draw_import)
    del bpy.types.Object.patk3d
    for kind in reversed(_CLASSES):
        bpy.utils.unregister_class(kind)
