"""pip builds the package, and in a fresh environment outside the checkout it passes results.py."""

import os
import sys
import unittest

from support.checkout import copy_checkout, shell
from support.command import SOURCE, CommandTest

OFFLINE = "--no-build-isolation --no-index --no-deps"


class Install(CommandTest):
    def assert_installs(self, script):
        """NumPy and the back end are the system's, so that no network is needed."""
        environment = os.environ | {"PYTHONPATH": str(SOURCE / "tests")}
        copy_checkout(self.folder / "origin")
        shell(f"{sys.executable} -m venv --system-site-packages fresh && . fresh/bin/activate\n{script}\nrm -rf origin", self.folder, env=environment)
        printed = shell("fresh/bin/python -c 'import gslg; print(gslg.__file__, gslg.__version__)'", self.folder, env=environment)
        self.assertRegex(printed, f"^{self.folder}/fresh/.* {self.gslg('--version').stdout.split()[1]}\n$")
        self.assertTrue(list(self.folder.glob("fresh/lib/*/site-packages/gslg/py.typed")))
        shell(f"fresh/bin/python -B '{SOURCE}/tests/python/results.py'", self.folder, env=environment)

    def test_from_a_wheel(self):
        self.assert_installs(f"pip wheel {OFFLINE} ./origin && pip install --no-index gslg-*.whl")

    def test_from_a_git_url(self):
        self.assert_installs("(cd origin && git init -q && git add -A && git -c user.name=test -c user.email=test@example.org commit -qm all)\n"
                             f"pip install {OFFLINE} git+file://$PWD/origin")


if __name__ == "__main__":
    unittest.main()
