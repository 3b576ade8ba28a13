"""Products down hierarchies."""

from . import _displacement as displacement
from ._buffers import is_nan, load, sound, store
from ._dialect import Buffer, Count, Static, kernel, ti
from ._series import advance, identity


@kernel
def sort(nodes: Count, parents: Buffer, seen: Buffer, order: Buffer, cyclic: Buffer) -> None:
    """Order the nodes so that parents come first: climb from each to a known node, then turn the climb over."""
    for _ in range(1):
        done = 0
        for start in range(nodes):
            first, node = done, start
            while node >= 0:
                if seen[node]:
                    break
                seen[node] = ti.i8(1)
                order[done] = node
                done += 1
                node = parents[node]
            last = done - 1
            for i in range(first, done):
                if order[i] == node:
                    sound(cyclic)
            while first < last:
                order[first], order[last] = order[last], order[first]
                first, last = first + 1, last - 1


@kernel
def descend(
    ordered: Static,
    trees: Count,
    nodes: Count,
    parents: Buffer,
    order: Buffer,
    local: Buffer,
    world: Buffer,
    alarm: Buffer,
) -> None:
    """In the given `order`; or, if `ordered`, as the nodes stand, giving up at one that is not after its parent."""
    for tree in range(trees):
        for i in range(nodes):
            node = i if ti.static(ordered) else order[i]
            parent, pose = parents[node], identity()
            if ti.static(ordered):
                if parent >= i or parent < -1:
                    sound(alarm)
                    break
            if parent >= 0:
                pose = load(world, 7 * (tree * nodes + int(parent)), 7)
            pose = advance(pose, load(local, 7 * (tree * nodes + node), 7))
            store(world, 7 * (tree * nodes + node), pose)
            if is_nan(pose[3]):
                sound(alarm)


@kernel
def leap(trees: Count, nodes: Count, ancestors: Buffer, poses: Buffer, out: Buffer, alarm: Buffer) -> None:
    """Given each node's pose in its ancestor, find its pose in that ancestor's ancestor."""
    for i in range(trees * nodes):
        node = i % nodes
        pose = identity()
        if ancestors[node] >= 0:
            pose = displacement.normalize(load(poses, 7 * (i - node + ancestors[node]), 7))
        pose = advance(pose, load(poses, 7 * i, 7))
        store(out, 7 * i, pose)
        if is_nan(pose[3]):
            sound(alarm)
