"""Other people's meshes and results, where a folder `shared` beside the checkout has them."""

import csv
import sys
import unittest

from support.command import SOURCE, CommandTest

FOLDER = SOURCE.parent / "shared/meshes"
RESULTS = SOURCE.parent / "shared/results"


class PublicMeshes(CommandTest):
    def test_each_gives_its_listed_figures(self):
        with open(FOLDER / "expected.tsv", newline="") as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        self.assertTrue(rows)
        for row in rows:
            with self.subTest(row["file"]):
                if row["dimension"] == "refuse":
                    self.assert_refused(["mesh", FOLDER / row["file"]], "curved")
                    continue
                found = self.json("mesh", FOLDER / row["file"])
                for key in ("dimension", "cells", "vertices"):
                    self.assertEqual(found[key], int(row[key]))
                self.assertAlmostEqual(found["volume"] / float(row["volume"]), 1, delta=1e-6)

    @unittest.skipUnless(RESULTS.is_dir(), f"there is no {RESULTS}")
    def test_each_result_has_its_volume(self):
        with open(RESULTS / "expected.tsv", newline="") as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        self.assertTrue(rows)
        for row in rows:
            with self.subTest(row["file"]):
                found = self.json("mesh", RESULTS / row["file"])
                self.assertEqual((found["dimension"], found["warning"]), (int(row["dimension"]), ""))
                slack = 1e-2 if "curvilinear" in row["what"] else 1e-6
                self.assertAlmostEqual(found["volume"] / float(row["volume"]), 1, delta=slack)


if __name__ == "__main__":
    if not FOLDER.is_dir():
        print(f"skipped: there is no {FOLDER}")
        sys.exit(77)
    unittest.main()
