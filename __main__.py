"""`python -m patk3d` is the `patk3d` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
