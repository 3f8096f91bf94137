"""What Python adds to a step. As a program, it does what stepping.c does."""

import json
import statistics
import sys
import time
from functools import partial

import numpy as np
from harness import BUILD, WORK, Report, execute, medians

CASE = {"mesh": {"shape": "square", "n": 224}, "diffusivity": 1e-4, "initial": "exp(-50*((x - 0.5)^2 + (y - 0.75)^2))",
        "time": {"step": 0.005, "steps": 40}}


def time_steps(case: str, threads: int) -> None:
    import gslg

    solver = gslg.Solver(case, threads=threads)
    x, y, _ = solver.vertices.T
    for step in range(1, solver.last_step + 1):
        speed = 4 + 0.01 * step
        velocity = np.column_stack([speed * x * (1 - x) * (1 - 2 * y), speed * y * (1 - y) * (2 * x - 1)])
        start = time.perf_counter()
        solver.set_velocity(velocity)
        solver.step()
        solver.values["phi"]
        print(time.perf_counter() - start)


def milliseconds(threads: int, *program: object) -> float:
    printed, _ = execute([*program, WORK / "guest.json", threads], PYTHONPATH=str(BUILD / "python"))
    return 1e3 * statistics.median(map(float, printed.split()))


def guest(report: Report) -> None:
    """100,352 cells with a new velocity at each step, from Python and from C"""
    WORK.mkdir(parents=True, exist_ok=True)
    (WORK / "guest.json").write_text(json.dumps(CASE))
    cost = medians({"C": partial(milliseconds, 1, BUILD / "bench/bench_stepping"),
                    "Python": partial(milliseconds, 1, sys.executable, "-B", __file__)}, rounds=7)
    excess = 100 * (cost["Python"] / cost["C"] - 1)
    report.table("Setting the velocity, stepping and reading the values, on one thread",
                 ["From C, ms", "From Python, ms", "Excess, %", "Target"],
                 [[cost["C"], cost["Python"], excess, report.at_most("Python's excess, in %", excess, 5)]])


if __name__ == "__main__":
    time_steps(sys.argv[1], int(sys.argv[2]))
