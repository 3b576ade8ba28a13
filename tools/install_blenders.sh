#!/bin/sh
# Installs four Blenders that have no Taichi into FOLDER, for the extension's tests. Needs Debian, root,
# debootstrap and Python 3.11.
#
#   tools/install_blenders.sh FOLDER
#
# FOLDER/run/* each take a Python script, but for blender-window, which takes Blender's own arguments.
# Those in the chroot see only FOLDER/work, under the same path.
set -eu
mkdir -p "$1/run"
home=$(realpath "$1")
root=$home/trixie
python=$("${PYTHON:-python3}" -c 'import sys; print(sys.executable)')

if [ ! -x "$root/usr/bin/blender" ]; then
    debootstrap --variant=minbase trixie "$root" >/dev/null
    chroot "$root" sh -c 'apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        blender python3-numpy xvfb xauth libgl1-mesa-dri libegl-mesa0 libglx-mesa0 >/dev/null'
fi
mkdir -p "$root$home/work"
ln -sfn "$root$home/work" "$home/work"

install() { # folder, Python version, requirement
    [ -d "$1/bpy" ] || "$python" -m pip install --quiet --target "$1" --python-version "$2" --only-binary=:all: \
        --ignore-requires-python \
        --platform manylinux_2_28_x86_64 --platform manylinux_2_34_x86_64 --platform manylinux2014_x86_64 "$3"
}
launcher() { # name, command
    printf '#!/bin/sh\nexec %s "$@"\n' "$2" >"$home/run/$1"
    chmod +x "$home/run/$1"
}

for version in 4.2 4.5; do
    install "$home/bpy-$version" 3.11 "bpy==$version.*"
    launcher "bpy-$version" "env PYTHONPATH='$home/bpy-$version' '$python' -S"
done
install "$root/opt/bpy" 3.13 "bpy==5.*"
inside="unshare --mount-proc='$root/proc' chroot '$root' env PATH=/usr/bin:/bin"
launcher bpy-newest "$inside PYTHONPATH=/opt/bpy python3 -S"
launcher blender "$inside blender --background --python-exit-code 1 --python"
launcher blender-window "$inside blender"
