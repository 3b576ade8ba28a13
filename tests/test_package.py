"""The package's shape, and that it installs."""

import ast
import shutil
import subprocess
import sys
import tomllib
from importlib.util import resolve_name

import pytest
from support import PAPER, ROOT, missing, python

import patk3d

PACKAGES = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
RANKS = {"kernels": 1, "trajectory": 2, "descriptor": 3, "formats": 3, "addon": 4, "cli": 5}
HOMES = {"bpy": "patk3d.addon", "mathutils": "patk3d.addon", "taichi": "nowhere", "matplotlib": "patk3d.cli"}


def imports(package):
    for path in ROOT.joinpath(*package.split(".")[1:]).glob("*.py"):
        if package != "patk3d" or not path.name.startswith("__"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Import):
                    yield from (alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    assert not (node.module or "").startswith("patk3d"), "As an extension, it has another name."
                    module = resolve_name("." * node.level + (node.module or ""), package)
                    yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", PACKAGES)
def test_imports_point_one_way(package):
    own = [*package.split("."), ""][1]
    for name in imports(package):
        top, part, *_ = *name.split("."), ""
        assert package.startswith(HOMES.get(top, "")), name
        if top == "patk3d" and part != own:
            assert RANKS.get(part, -1) < RANKS.get(own, 0), name


def test_every_package_is_listed_and_the_versions_agree():
    found = {path.parent.relative_to(ROOT).parts for part in RANKS for path in (ROOT / part).rglob("__init__.py")}
    assert {".".join(("patk3d", *parts)) for parts in {(), *found}} == set(PACKAGES)
    assert tomllib.loads((ROOT / "blender_manifest.toml").read_text())["version"] == patk3d.__version__


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_installs_and_does_the_main_job_outside_the_checkout(tmp_path, source):
    def run(*command):
        subprocess.run(list(map(str, command)), check=True, capture_output=True, cwd=tmp_path)

    if not ((ROOT / ".git").exists() and shutil.which("git")):
        missing("this is not a git checkout")
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run("git", "clone", ROOT, "any name")
        run(sys.executable, "-m", "build", "--outdir", "built", "any name")
        (requirement,) = (tmp_path / "built").glob("*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", "site", requirement)
    code = f"""
        import sys, patk3d.cli
        assert patk3d.__file__.startswith({str(tmp_path)!r})
        sys.modules["bpy"] = None  # As if it were not installed.
        assert patk3d.cli.main(["run", {PAPER!r}, "-o", "a.npy"]) == 0
        del sys.modules["bpy"]
        assert patk3d.cli.main(["run", {PAPER!r}, "-o", "a.blend"]) == 0
        from patk3d.addon._ui._menus import _presets
        print(len(_presets()))
    """
    assert python(code, cwd=tmp_path, PYTHONPATH=tmp_path / "site") == "12\n"
    assert [(tmp_path / name).exists() for name in ("a.npy", "a.blend", "site/bin/patk3d")] == [True] * 3
