"""Fields from files in every term and in formulas, and terms by region."""

import unittest

import numpy as np
from support.command import read_table, results, sets
from support.results import ResultTest, lattice

CASE = """\
mesh: a.vtu
degree: 2
velocity: [1 + y, x]
diffusivity: 0.01*(1 + x)
reaction: 1 + y
source: (1 + x)*(1 + t)*(1 - phi/9)
initial: 1 + y
boundary: {in: {where: x < 1e-9, dirichlet: 1 + y}}
time: {end: 0.2, steps: 4}
output: {every: 0}
"""


class Terms(ResultTest):
    def setUp(self):
        super().setUp()
        points, quads = lattice(8, 4)
        x, y, _ = points.T
        for t in (0, 1):
            fields = {"a": 1 + y, "b": x, "nu": 0.01 * (1 + x), "f": (1 + x) * (1 + t), "U": np.c_[1 + y, x]}
            self.save(f"{'ab'[t]}.vtu", points, quads, fields, {"k": np.where(points[quads].mean(1)[:, 0] < 0.5, 1, 1e-3)})
        entries = '<DataSet timestep="400" file="a.vtu"/><DataSet timestep="500" file="b.vtu"/>'
        self.write(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>', "a.pvd")
        self.write(CASE)

    def assert_as_formulas(self, *settings):
        expected, found = results(self.solve()), results(self.solve(*sets(*settings)))
        for key in ("mass", "norm_l2", "min", "max"):
            self.assertAlmostEqual(found[key], expected[key], delta=1e-12)

    def test_every_term_from_a_file(self):
        a = "{file: a.vtu, field: a}"
        self.assert_as_formulas(
            "velocity={file: a.vtu, components: [a, b]}", "diffusivity={file: a.vtu, field: nu}", f"reaction={a}", f"initial={a}",
            f"boundary.in.dirichlet={a}", "define={f: {file: a.pvd, field: f, times: [0, 1]}}", "source=f*(1 - phi/9)",
        )

    def test_fields_in_formulas(self):
        self.assert_as_formulas(
            "define={u: {file: a.vtu, field: U, component: x}, v: {file: a.vtu, field: U, component: 2}, w: exp(log(1 + v))}",
            "velocity=[u, v]", "diffusivity=w/100", "reaction=u", "source=w*(1 + t)*(1 - phi/9)", "initial=u",
        )

    def test_terms_by_region_keep_their_amounts(self):
        self.write("mesh: a.vtu\nregions: {left: x < 0.25}\ninitial: {left: 2, all: 1}\nsource: {left: 4*t}\ntime: {end: 1, steps: 1}")
        for degree in (1, 2, 3):
            summary = self.solve(*sets(f"degree={degree}", "output.every=0"))
            self.assertAlmostEqual(summary["mass_initial"], 1.25, delta=1e-12)
            self.assertAlmostEqual(summary["mass"], 2.25, delta=1e-12)

    def test_a_velocity_by_region_may_mix_two_and_three_components(self):
        self.assert_as_formulas("regions={left: x < 0.5}", "velocity={left: [1 + y, x, 7], all: {file: a.vtu, field: U}}")

    def test_resistances_in_cells_add(self):
        ends = "boundary={hot: {where: x < 1e-9, dirichlet: 1}, cold: {where: x > 1 - 1e-9, dirichlet: 0}}"
        self.write("mesh: a.vtu\ntime: {step: 1e12, steps: 2}\noutput: {every: 0, probes: [[0.5, 0.5]]}")
        for settings in (["diffusivity={file: a.vtu, field: k}"], ["define.k={file: a.vtu, field: k}", "diffusivity=2*k"]):
            self.solve(*sets(ends, *settings))
            self.assertAlmostEqual(read_table(self.out / "history.csv")["probe_1"][-1], 1000 / 1001, delta=1e-10)

    def test_faults_have_their_place(self):
        for setting, words in (
            ("define.u={file: a.vtu, field: U}", "define.u: the field has 2 components"),
            ("define.u={file: a.vtu, field: U, component: z}", "no such component"),
            ("velocity={file: a.vtu, components: [a, k]}", "one is at the points and one in the cells"),
            ("velocity={file: a.vtu, field: U, data: cells}", "has no values in cells"),
            ("velocity={file: a.vtu, field: U, repeat: true}", "velocity.repeat: the field is no series"),
            ("velocity={file: a.pvd, field: U, times: [1, 0]}", "velocity.times: the first time"),
            ("velocity={file: a.pvd, field: U}", "`times` shifts them"),
            ("reaction={hot: 1}", "reaction: the mesh has no region 'hot'"),
            ("regions={hot: x > 1}", "regions.hot: the condition holds at the centre of no cell"),
        ):
            self.assert_refused(["check", "case.yaml", *sets(setting)], words)
        derived = sets("define.k={file: a.vtu, field: a}", "exact=k*t", "source=manufactured")
        self.assert_refused(["check", "case.yaml", *derived], "name no field")


if __name__ == "__main__":
    unittest.main()
