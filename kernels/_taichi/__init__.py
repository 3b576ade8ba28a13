"""The code that Taichi compiles. Importing any module here imports Taichi; `Session.launch` does that."""
