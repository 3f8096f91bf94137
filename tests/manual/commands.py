"""The shell commands of the README and the tutorial, as they stand there."""

import os
import re
import shutil
import unittest
from pathlib import Path

from support.checkout import commands_in, copy_checkout, shell
from support.command import PROGRAM, SOURCE, CommandTest, read_collection, read_table


class Manual(CommandTest):
    def test_the_readme_takes_a_fresh_clone_to_a_result_and_an_installation(self):
        clone = copy_checkout(self.folder / "gslg")
        # This test is itself run by that one command.
        script = commands_in("README.md").replace("scripts/test", "test -x scripts/test")
        # Without optimisation, this second build of everything is quick; but its run is not.
        script = script.replace("examples/pipe.yaml", "examples/pipe.yaml --set degree=1 --set time.end=0.18")
        shell(script, clone, env=os.environ | {"HOME": str(self.folder), "CMAKE_BUILD_TYPE": "None"})
        self.assertTrue((clone / "pipe-out/history.png").is_file())
        self.assertEqual(len(list(clone.glob("gslg_*.deb"))), 1)
        shutil.rmtree(clone)
        self.assertIn("gslg", shell(".local/bin/gslg --version", self.folder))

    def test_the_tutorial_ends_with_a_cool_wake(self):
        path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
        shell(commands_in("docs/tutorial.md"), self.folder, env=os.environ | {"PATH": path, "HOME": str(self.folder)})
        history = read_table(self.folder / "channel-out/history.csv")
        self.assertEqual(history["step"], list(range(201)))
        self.assertLess(history["probe_1"][-1], 0.8)
        self.assertAlmostEqual(history["probe_2"][-1], 1, delta=0.01)
        self.assertAlmostEqual(read_collection(self.folder / "channel-out")[-1][0], 10)

    def test_every_link_leads_somewhere(self):
        for page in [SOURCE / "README.md", *SOURCE.glob("docs/*.md")]:
            for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page}: {target}")


if __name__ == "__main__":
    unittest.main()
