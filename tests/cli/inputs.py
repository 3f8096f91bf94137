"""Arguments and case files, as people give them and as they get them wrong."""

import math
import os
import random
import resource
import shutil
import unittest

from support.command import HILL, SANITIZED, SOURCE, CommandTest, results, sets

RUN = ["run", "case.yaml", "--threads", "1"]
DISK = SOURCE / "examples/meshes/disk-32.msh"


class Terms(CommandTest):
    def test_a_source_may_name_the_only_field(self):
        self.write("mesh: {shape: square, n: 2}\ninitial: 0.5\nsource: phi*(1 - phi)\ntime: {end: 1, steps: 200}")
        self.assertAlmostEqual(self.solve()["mass"], 1 / (1 + math.exp(-1)), delta=5e-4)


class Usage(CommandTest):
    def test_every_command_has_help_that_the_manual_covers(self):
        overview = self.gslg("--help").stdout
        manuals = [
            (SOURCE / "docs" / name).read_text().replace("\\-", "-")
            for name in ("command.md", "gslg.1")
        ]
        for command in ("run", "check", "mesh", "converge", "bench"):
            self.assertIn(command, overview)
            lines = self.gslg(command, "--help").stdout.splitlines()
            options = [line.split()[0] for line in lines if line.startswith("  --")]
            self.assertIn("--json", options)
            for manual in manuals:
                self.assertEqual([option for option in options if option not in manual], [])
        self.assertRegex(self.gslg("--version").stdout, r"^gslg \d+\.\d+\.\d+\n$")

    def test_the_case_in_the_help_runs(self):
        self.write(self.gslg("run", "--help").stdout.split("A case file:")[1].split("Example")[0])
        self.assertEqual(self.solve(*sets("mesh.n=16", "output.every=0"))["steps"], 64)

    def test_bad_usage_gives_status_2_and_the_cure(self):
        self.write(HILL)
        self.assert_refused([], "Usage")
        self.assert_refused(["rnu"], "did you mean 'run'?")
        self.assert_refused(["case.yaml"], "gslg run case.yaml")
        self.assert_refused(["run"], "CASE.yaml")
        self.assert_refused(["run", "absent.yaml"], "absent.yaml", "No such file")
        self.assert_refused(["run", "."], "directory")
        self.assert_refused(RUN + ["--thread=2"], "did you mean '--threads'?")
        self.assert_refused(RUN + ["--threads", "0"], "whole number")
        self.assert_refused(RUN + ["--output", "--json"], "--output needs a value")
        self.assert_refused(RUN + ["degree=2"], "--set")
        self.assert_refused(RUN, "GSLG_KERNEL", env={**os.environ, "GSLG_KERNEL": "mmx"})


class Mistakes(CommandTest):
    def test_run_and_check_name_the_place_and_write_nothing(self):
        mistakes = [
            ("diffusivity", "difusivity", "case.yaml:6:1: unknown key"),
            ("1e-4", "-1", "case.yaml:6:1: diffusivity"),
            ("1e-4", "{steel: 1}", "case.yaml:6:15: diffusivity.steel"),
            ("initial: hill", "initial: hil", "case.yaml:7:1: initial"),
            ("initial: hill", "initial: log(x)", "case.yaml:7:1: initial"),
            ("initial: hill", "initial: {file: absent.vtu}", "case.yaml:7:11: initial.file"),
            ("all:", "inlet:", "case.yaml:10:3: boundary.inlet"),
            ("{shape: disk, n: 32}", "absent.msh", "case.yaml:1:1: mesh"),
            ("disk, n: 32}\ndegree: 2", "cube, n: 2}\ndegree: 4", "case.yaml:2:1: "),
            ("degree: 2", "periodic: [x]", "case.yaml:2:"),
            ("[-y, x]", "[20*x, 0]", "case.yaml:11:16: "),
            ("[-y, x]", "[20*x*t, 0]", "case.yaml:11:16: "),
            ("pictures: none", "probes: [[0, 0], [0.9, 0.9]]", "case.yaml:12:27: output.probes.1"),
        ]
        for right, wrong, place in mistakes:
            self.write(HILL.replace(right, wrong).replace("[-y, x]", "[-y, x, 0]"))
            for command in ("run", "check"):
                with self.subTest(wrong, command=command):
                    self.assert_refused([command, *RUN[1:]], "gslg: " + place)
                    self.assertFalse(self.out.exists())

    def test_a_refusal_by_the_library_names_the_set_argument(self):
        self.write(HILL)
        self.assert_refused(RUN + sets("diffusivity=x"), "gslg: --set diffusivity=x")

    def test_a_solution_that_overflows_fails_the_run(self):
        self.write(HILL)
        growth = sets("exact=null", "initial=1", "diffusivity=0", "reaction=0", "source=1e308")
        self.gslg(*RUN, *growth, *sets("time={step: 1, steps: 9}", "velocity=null"), status=1)

    def test_damaged_and_oversized_cases_are_refused_within_4_gb(self):
        laughs = "a0: &a0 [x, x]\n" + "".join(
            f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(30)
        )
        damaged = {
            "too large": HILL + "#" * 2**20,
            "nest at most": "mesh: " + "[" * 500_000,
            "aliases written out": laughs,
            "at most 4096 entries": "".join(f"k{i}: 1\n" for i in range(50_000)),
            "at most 256 species": HILL + "species:\n" + "".join(f" s{i}:\n" for i in range(300)),
            "source": HILL + "source: " + "(" * 400_000 + "1" + ")" * 400_000,
            "mesh": HILL.replace("n: 32", "n: 1e8"),
            "plain text": random.Random(1).randbytes(4096),
            "not valid YAML": HILL[: HILL.index("x]")],
        }
        # A sanitizer reserves far more address space than that.
        limits = {} if SANITIZED else {resource.RLIMIT_AS: 4 * 2**30}
        for phrase, content in damaged.items():
            with self.subTest(phrase):
                self.write(content)
                self.assert_refused(RUN, "case.yaml", phrase, limits=limits)
        self.assert_refused(["run", "/dev/zero"], "too large", limits=limits)


class Variations(CommandTest):
    def test_typed_variations_give_the_clean_result(self):
        self.write(HILL)
        clean = results(self.solve())
        variations = {
            "byte-order mark": "\ufeff" + HILL,
            "UTF-16": HILL.replace("\n", "\r\n").encode("utf-16"),
            "code page in a comment": ("# café\n" + HILL).encode("cp1252"),
            "tabs": HILL.replace("\n  ", "\n\t").replace(": ", ":\t"),
            "letter case": HILL.replace("mesh", "Mesh").replace("disk", "DISK").replace("all", "All"),
            "quoted numbers": HILL.replace("1e-4", '"1e-4"').replace("32", "'32'"),
            "Unicode minus": HILL.replace("-", "\u2212"),
        }
        for name, content in variations.items():
            with self.subTest(name):
                self.write(content)
                self.assertEqual(results(self.solve()), clean)
        german = {**os.environ, "LC_ALL": "de_DE.UTF-8"}
        self.assertEqual(results(self.solve(env=german)), clean)

    def test_paths_are_beside_the_case_and_may_hold_spaces_and_accents(self):
        case = self.write(HILL.replace("{shape: disk, n: 32}", "mon maillé.msh"), "été 1/a b.yaml")
        shutil.copy(DISK, case.parent / "mon maillé.msh")
        self.solve(case=case)
        self.assertTrue((self.folder / "a b-out/solution.pvd").exists())

    def test_a_path_from_set_may_be_in_the_working_directory(self):
        shutil.copy(DISK, self.folder / "here.msh")
        case = self.write(HILL.replace("{shape: disk, n: 32}", "here.msh"), "cases/a.yaml")
        self.assert_refused(["check", case], "relative to the case file")
        self.solve(*sets("mesh=here.msh"), "--output", "made/on/demand", case=case)

    def test_a_snapshot_can_start_another_run(self):
        self.write(HILL.replace("degree: 2", "degree: 1"))
        first = self.solve("--output", "first")
        second = self.solve(*sets("initial={file: first/solution-000010.vtu, field: phi}"))
        self.assertAlmostEqual(second["mass_initial"], first["mass"], delta=1e-12)


if __name__ == "__main__":
    unittest.main()
