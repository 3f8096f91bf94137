"""The short rows of the paper's tables, and other figures from independent implementations."""

import unittest

import paper
from support.command import SANITIZED, SOURCE, CommandTest, sets

WORK = 1e5 if SANITIZED else 2e7  # steps times N squared


class Published(CommandTest):
    def errors(self, row, integration):
        case, settings = paper.case_of(row, integration)
        return self.solve(*sets("output.every=0", *(f"{key}={value}" for key, value in settings.items())), case=case)

    def test_the_exact_scheme_matches_the_reference(self):
        for row in paper.rows():
            if int(row["steps"]) * int(row["N"]) ** 2 * (1 if row["example"] == "1" else 14) < WORK:
                with self.subTest(row):
                    summary = self.errors(row, "exact")
                    self.assertEqual(summary["steps"], int(row["steps"]))
                    self.assertLess(paper.distance_to_reference(row, summary), 0.005)

    @unittest.skipIf(SANITIZED, "long")
    def test_quadrature_blows_up_where_the_paper_says(self):
        row = next(filter(paper.blows_up_in_the_paper, paper.rows()))
        self.assertGreater(self.errors(row, "quadrature")["error_l2"], 10)

    @unittest.skipIf(SANITIZED, "long")
    def test_the_two_step_scheme_is_of_second_order(self):
        for steps, expected in ((20, 9.58e-2), (40, 2.70e-2), (80, 7.23e-3)):
            changes = sets("mesh=meshes/square-64.msh", "scheme.order=2", f"time.steps={steps}", "output.every=0")
            summary = self.solve(*changes, case=SOURCE / "examples/sine-waves.yaml")
            self.assertAlmostEqual(summary["error_l2"] / expected, 1, delta=0.01)

    @unittest.skipIf(SANITIZED, "long")
    def test_runge_kutta_feet_take_the_hill_round_in_64_steps(self):
        changes = sets("mesh=meshes/disk-256.msh", "scheme.feet=rk4", "time.steps=64", "output.every=0")
        case = SOURCE / "examples/rotating-hill.yaml"
        free = self.solve(*changes, case=case)["error_l2"]
        self.assertLess(free, 6e-4)
        self.assertLess(self.solve(*changes, *sets("scheme.bounds=[0, 1]"), case=case)["error_l2"], 1.2 * free)


if __name__ == "__main__":
    unittest.main()
