"""From a descriptor and a scene to a data set that nerfstudio, instant-ngp and Gaussian splatting can train on.

    python examples/dataset.py out/dataset --scene my.blend
    blender -b -P examples/dataset.py -- out/dataset --scene my.blend

It writes images/, transforms.json and a COLMAP model in sparse/0. The model has cameras but no 3D points.
"""

import argparse
import sys
from pathlib import Path

import bpy

try:
    from bl_ext.user_default import patk3d
    from bl_ext.user_default.patk3d.addon import from_cameras, place
except ImportError:
    import patk3d
    from patk3d.addon import from_cameras, place

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("folder", type=Path, help="a new or empty folder")
parser.add_argument("--scene", help="a .blend with a camera; Blender's start-up scene by default")
parser.add_argument("--views", type=Path, default=Path(__file__).parent / "gallery" / "dome-of-views.patk")
parser.add_argument("--size", type=int, default=400, help="the images' width and height")
parser.add_argument("--samples", type=int, default=16)
arguments = parser.parse_args(sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else sys.argv[1:])
folder = arguments.folder.resolve()
if folder.exists() and any(folder.iterdir()):
    parser.error(f"{folder} is not empty")

if arguments.scene:
    bpy.ops.wm.open_mainfile(filepath=arguments.scene)
scene = bpy.context.scene
render = scene.render
render.engine, render.film_transparent, render.use_persistent_data = "CYCLES", True, True
render.resolution_x, render.resolution_y, render.resolution_percentage = arguments.size, arguments.size, 100
render.image_settings.file_format, scene.cycles.samples, scene.cycles.use_denoising = "PNG", arguments.samples, False

cameras = list(place(scene.camera, arguments.views.read_text(encoding="utf-8"), instances=False).objects)
names = [f"view_{index:05}.png" for index in range(len(cameras))]
for camera, name in zip(cameras, names, strict=True):
    scene.camera, render.filepath = camera, str(folder / "images" / name)
    bpy.ops.render.render(write_still=True)

# The poses come from the cameras that took the pictures. COLMAP names an image from inside images/.
views = from_cameras(cameras, animate=False)
for prefix, path, form in (("images/", "transforms.json", "nerf"), ("", "sparse/0", "colmap-bin")):
    named = patk3d.Trajectory(
        views.poses(),
        intrinsics=views.intrinsics(),
        resolution=views.resolution,
        names=[prefix + name for name in names],
    )
    print(patk3d.write(named, folder / path, form))
