"""Whole jobs: a batch from a descriptor, reading a file, and starting up."""

import os
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np
from evo.tools.file_interface import read_tum_trajectory_file
from race import Peer, Race, random_poses
from scipy.spatial.transform import Rotation

import patk3d

ROWS, SECONDS, FPS = 10_000, 10, 24
DRAWS = ("random(4, 8)", "random(1, 3)", "random(30, 180)", "random(0.5, 2)", "random(-20, 20)")
TEXT = "at {} 0 {}, look at 0 0 0, orbit right {} over 4 s, dolly in {} over 3 s, roll {} over 3 s".format(*DRAWS)
PAPER = "forward 10, turn right 20 degrees, pitch 30 degrees"


def with_scipy(x, z, orbit, dolly, roll, dtype):
    """Each stretch does only its own work, as whole arrays. It is given its random numbers for nothing."""
    out = np.empty((ROWS, SECONDS * FPS + 1, 4, 4), dtype)
    out[..., 3, :] = 0, 0, 0, 1

    def turns(axis, degrees, frames):
        vectors = np.zeros((ROWS, frames, 3))
        vectors[..., axis] = np.radians(degrees)[:, None] * np.linspace(0, 1, frames)
        return Rotation.from_rotvec(vectors.reshape(-1, 3)).as_matrix().reshape(ROWS, frames, 3, 3)

    aim = Rotation.from_euler("xz", np.c_[np.arctan2(x, z), np.full(ROWS, np.pi / 2)]).as_matrix()
    out[:, :97, :3] = turns(2, orbit, 97) @ np.dstack([aim, np.c_[x, 0 * x, z]])[:, None]
    out[:, 97:, :3] = out[:, 96:97, :3]
    out[:, 96:169, :3, 3] -= out[:, 96:97, :3, 2] * (dolly[:, None] * np.linspace(0, 1, 73))[..., None]
    out[:, 169:, :3, 3] = out[:, 168:169, :3, 3]
    out[:, 168:, :3, :3] = out[:, 168:169, :3, :3] @ turns(2, -roll, 73)
    return out


def descriptors():
    drawn = patk3d.run(", ".join(f"at {draw} 0 0, place" for draw in DRAWS), count=ROWS).poses()[..., 0].T
    for dtype, tolerance in ((np.float32, 1e-4), (np.float64, 1e-11)):
        yield Race(
            f"Five random statements, 10,000 × 241, to matrices, {dtype.__name__}",
            lambda dtype=dtype: patk3d.run(TEXT, count=ROWS, dtype=dtype).matrices(),
            {"SciPy, vectorised": Peer(partial(with_scipy, *drawn, dtype), 20)},
            tolerance=tolerance,
        )


def write_tum(path, lines):
    np.savetxt(path, np.c_[1.7e9 + np.arange(lines) / 100, random_poses(lines)[:, [0, 1, 2, 4, 5, 6, 3]]], "%.9f")


def reading():
    with tempfile.NamedTemporaryFile(suffix=".txt") as file:
        write_tum(file.name, 1_000_000)
        theirs = Peer(
            partial(read_tum_trajectory_file, file.name), 1, lambda t: np.c_[t.positions_xyz, t.orientations_quat_wxyz]
        )
        ours = partial(patk3d.read, file.name)
        yield Race("Reading a million lines of TUM", ours, {"evo": theirs}, lambda shot: shot.poses("opencv"), 1e-8)


def python(*arguments, **environment):
    """With bytecode kept, as it is for any installed package."""
    environment = os.environ | {"TI_SKIP_VERSION_CHECK": "ON", "PYTHONDONTWRITEBYTECODE": ""} | environment
    return subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True).returncode


def starting():
    def first_ever(text):
        with tempfile.TemporaryDirectory() as cache:
            return python("-m", "patk3d", "run", text, PATK3D_CACHE=cache)

    taichi = partial(python, "-c", "import taichi; taichi.init(taichi.cpu)")
    for title, work, target in [
        ("`patk3d run`, cache warm", partial(python, "-m", "patk3d", "run", PAPER), 0.4),
        ("The same with `while shaking`", partial(python, "-m", "patk3d", "run", f"{PAPER} while shaking 1"), 0.4),
        ("`patk3d run`, first ever", partial(first_ever, PAPER), None),
        ("The same with `while shaking`", partial(first_ever, f"{PAPER} while shaking 1"), None),
    ]:
        yield Race(title, work, {"Importing and starting Taichi": Peer(taichi, target)})
