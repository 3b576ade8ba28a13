"""Spread one run over Dask's worker processes, which may be on other machines.

    python examples/dask_rows.py out/rows

`rows=` gives exactly those rows of the whole run, so the parts need only the text, the count and the seed.
"""

import sys
from pathlib import Path

from dask.distributed import Client

import patk3d

TEXT = "at random(5, 9) 0 random(1, 4), look at 0 0 0, orbit right random(-90, 90) over random(1, 2) s"
COUNT, SEED, ROWS_IN_A_PART = 20_000, 7, 5_000


def write_part(start, folder):
    rows = start, min(start + ROWS_IN_A_PART, COUNT)
    return patk3d.write(patk3d.run(TEXT, count=COUNT, seed=SEED, rows=rows), folder / f"rows_{start:06}.npz")


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out/rows").resolve()
    # Dask spawns its workers, as Taichi needs. For a cluster, give Client its scheduler's address.
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        print(*client.gather(client.map(write_part, range(0, COUNT, ROWS_IN_A_PART), folder=folder)), sep="\n")
