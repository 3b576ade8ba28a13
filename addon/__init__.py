"""The only code that imports bpy. These functions need no registered interface; `_ui` is a thin layer on top."""

from ._drive import clear, drive
from ._export import from_cameras
from ._import import to_cameras
from ._place import place

__all__ = ["clear", "drive", "from_cameras", "place", "to_cameras"]
