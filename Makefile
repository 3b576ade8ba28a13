# Each target builds the virtual environment that it needs. bpy has wheels for Python 3.11 and 3.13 only.
PYTHON ?= $(shell for p in python3.11 python3.13 python3; do $$p -c '' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint extension test-extension bench pictures
.PRECIOUS: $(VENV)/has-%

demo: $(VENV)/has-blender
	$(BIN)/patk3d run "forward 10, turn right 20 degrees, pitch 30 degrees" -o out/demo.blend

test: $(VENV)/has-test
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

# mypy knows a package by its folder's name, and a clone can have any.
lint: $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p $(VENV)/mypy && ln -sfn "$(CURDIR)" $(VENV)/mypy/patk3d
	cd $(VENV)/mypy && ../bin/mypy --config-file patk3d/pyproject.toml -p patk3d

extension: $(VENV)/has-blender
	$(BIN)/python tools/build_extension.py $(PLATFORMS)

# Needs `make extension`, and PATK3D_BLENDERS to name a folder that tools/install_blenders.sh has filled.
test-extension: $(VENV)/has-test
	$(BIN)/pytest tests/extension -m extension $(ARGS)

bench: $(VENV)/has-bench
	$(BIN)/python benchmarks/run.py $(ARGS)

pictures: $(VENV)/has-test
	$(BIN)/python tools/make_pictures.py $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
