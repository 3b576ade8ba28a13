"""One module a file format: Trajectory <-> file. `_registry` lists them."""
