"""The package among Python's exceptions, warnings, signals, threads and processes."""

import contextlib
import ctypes
import io
import multiprocessing
import os
import signal
import sys
import threading
import unittest

import gslg
import numpy as np
from support.checkout import shell
from support.command import HILL, PATIENCE, SOURCE, CommandTest

SMALL = {"mesh": {"shape": "square", "n": 8}, "velocity": [1, "t"], "initial": "x*y", "periodic": ["x", "y"], "time": {"step": 0.01, "steps": 3}}
LARGE = SMALL | {"mesh": {"shape": "square", "n": 80}}  # enough for a team


def norm_on_two_threads(case):
    return gslg.run(case, threads=2)["norm_l2"]


class Conduct(CommandTest):
    def test_a_failure_has_the_command_s_message(self):
        path = self.write(HILL + "difusivity: 1\n")
        with self.assertRaises(ValueError) as caught:
            gslg.run(path)
        self.assertEqual(f"gslg: {caught.exception}\n", self.gslg("run", path, status=2).stderr)

    def test_each_kind_of_failure_has_its_exception(self):
        self.assertRaisesRegex(gslg.BadInput, "^case: time.step: must be positive", gslg.run, SMALL | {"time": {"step": -1, "steps": 1}})
        self.assertRaisesRegex(gslg.Folded, "inside out", gslg.run, SMALL | {"velocity": ["200*sin(pi*x)", 0]})
        self.assertRaises(gslg.WriteFailed, gslg.Solver(SMALL).save, self.folder / "no/folder")
        self.assertRaisesRegex(gslg.BadInput, "threads", gslg.run, SMALL, threads=2**32 + 1)

    def test_a_warning_is_python_s_and_points_at_the_caller(self):
        with self.assertWarnsRegex(gslg.RunWarning, "^case: time: not one whole step") as caught:
            gslg.run(SMALL | {"time": {"step": 2, "end": 1}})
        self.assertEqual(caught.filename, __file__)

    def test_a_function_s_exception_comes_through_and_the_run_can_go_on(self):
        broken = [True]
        solver = gslg.Solver(SMALL | {"source": lambda t: 1 / 0 if t > 0.015 and broken else t})
        self.assertRaises(ZeroDivisionError, solver.run)
        self.assertEqual(solver.steps, 1)
        broken.clear()
        self.assertEqual(solver.run()["mass"], gslg.run(SMALL | {"source": lambda t: t})["mass"])

    def test_a_solver_that_is_closed_or_busy_says_so(self):
        inside = []
        with gslg.Solver(SMALL | {"source": lambda t: inside[0].step() if inside else t}) as solver:
            inside.append(solver)
            self.assertRaisesRegex(RuntimeError, "must not overlap", solver.step)
        self.assertRaisesRegex(gslg.BadInput, "closed", lambda: solver.values["phi"])

    def test_other_threads_run_during_a_step(self):
        solver, seen, done = gslg.Solver(LARGE, threads=1), threading.Event(), threading.Event()

        def watch():
            while not done.wait(1e-4):
                try:
                    solver.time
                except RuntimeError:
                    return seen.set()

        # So that this thread gives up the GIL only where the library does.
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(PATIENCE)
        self.addCleanup(done.set)
        threading.Thread(target=watch).start()
        for _ in range(2000):
            with contextlib.suppress(RuntimeError):
                solver.step()
            if seen.is_set():
                break
        self.assertTrue(seen.is_set())

    def test_ctrl_c_stops_between_steps_and_loses_nothing(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        for source in ("x*t", lambda x, t: x * t):
            solver, whole = (gslg.Solver(LARGE | {"source": source}, set={"time.steps": 10**9}, threads=1) for _ in range(2))
            press = threading.Timer(0.002, os.kill, (os.getpid(), signal.SIGINT))
            self.assertRaises(KeyboardInterrupt, solver.run, progress=lambda step, _: step == 1 and press.start())
            solver.step()
            while whole.steps < solver.steps:
                whole.step()
            np.testing.assert_array_equal(solver.values["phi"], whole.values["phi"])

    def test_progress_is_shown_or_reported_only_when_wanted(self):
        calls = []
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            gslg.run(SMALL)
            gslg.run(SMALL, progress=lambda *call: calls.append(call))
            self.assertEqual((calls, shown.getvalue()), ([(1, 3), (2, 3), (3, 3)], ""))
            gslg.run(SMALL, progress=True)
        self.assertRegex(shown.getvalue(), r"\r\[#+\] step 3 of 3, 0:00:00 left \n$")

    def test_multiprocessing_works_after_a_team_has_run(self):
        expected = norm_on_two_threads(LARGE)
        for method in ("fork", "spawn"):
            with multiprocessing.get_context(method).Pool(1) as pool:
                self.assertEqual(pool.apply_async(norm_on_two_threads, [LARGE]).get(PATIENCE), expected)
                self.assertRaises(gslg.BadInput, pool.apply_async(norm_on_two_threads, [{}]).get, PATIENCE)
                self.assertRaisesRegex(TypeError, "cannot be pickled", pool.apply_async(id, [gslg.Solver(SMALL)]).get, PATIENCE)

    def test_the_structs_have_their_sizes_in_c(self):
        structs = {"mesh_info": gslg._library.MeshInfo, "group": gslg._library.Group, "solver_info": gslg._library.SolverInfo}
        sizes = "".join(f'printf("%zu ", sizeof(gslg_{name}));' for name in structs)
        self.write(f"#include <gslg/gslg.h>\n#include <stdio.h>\nint main(void) {{{sizes}}}", "sizes.c")
        printed = shell(f"gcc -I'{SOURCE}/include' sizes.c && ./a.out", self.folder)
        self.assertEqual(list(map(int, printed.split())), list(map(ctypes.sizeof, structs.values())))


if __name__ == "__main__":
    unittest.main()
