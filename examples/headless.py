"""Bake a descriptor onto a camera and save the .blend. Either of these runs it:

python examples/headless.py out/shot.blend
blender -b -P examples/headless.py -- out/shot.blend
"""

import sys
from pathlib import Path

import bpy

try:
    from bl_ext.user_default.patk3d.addon import drive  # Installed as Blender's extension.
except ImportError:
    from patk3d.addon import drive  # Installed with pip.

MOVE = """
at 7 -7 2, lens 35, look at "Cube"
orbit right 120 while crane up 3 while looking at "Cube" over 4 s ease
dolly zoom in 3 over 2 s ease
"""

output = Path(sys.argv[-1] if sys.argv[-1].endswith(".blend") else "out/shot.blend").resolve()
output.parent.mkdir(parents=True, exist_ok=True)
shot = drive(bpy.context.scene.camera, MOVE, fit_range=True)  # Blender's start-up scene has a camera and a cube.
bpy.ops.wm.save_as_mainfile(filepath=str(output))
print(f"Baked {shot.shape[1]} frames into {output}")
