"""The .deb, unpacked outside the checkout, and other projects that use the library."""

import os
import re
import tempfile
import unittest
from pathlib import Path

from support.checkout import copy_checkout, shell
from support.command import SOURCE, CommandTest, parse_json

BUILD = os.environ["GSLG_BUILD"]
HOST = SOURCE / "examples/host"

LOCALE_HOST = """#include <clocale>
#include <cstdio>
#include <gslg/gslg.h>
int main(int, char **argv) {
  gslg_mesh *mesh;
  gslg_mesh_info info;
  gslg_error error;
  double value = 0, half = 0.5;
  const char *name = "a.vtu";
  if (!std::setlocale(LC_ALL, "") || gslg_scope_evaluate(nullptr, "1.5 + SIN(PI/2)", &value, &error) ||
      gslg_mesh_read(argv[1], 1, &mesh, &error) || gslg_mesh_get_info(mesh, &info, &error) ||
      gslg_collection_write("a.pvd", 1, &half, &name, &error))
    return 1;
  gslg_mesh_destroy(mesh);
  std::printf("%.2f %.2f", value, info.volume);
}
"""


class Package(CommandTest):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="gslg-package-")
        cls.addClassCleanup(scratch.cleanup)
        cls.root = Path(scratch.name)
        shell(f"cpack --config '{BUILD}/CPackConfig.cmake' && dpkg-deb --extract gslg_*.deb .", cls.root)
        cls.prefix = cls.root / "usr"
        cls.libraries = next(cls.prefix.rglob("libgslg.so")).parent
        cls.environment = os.environ | {"PKG_CONFIG_PATH": str(cls.libraries / "pkgconfig"), "LD_LIBRARY_PATH": str(cls.libraries)}

    def assert_couples(self, script):
        printed = shell(script, self.folder, env=self.environment)
        # The flow brings the blob back, and diffusion has lowered its peak to 1/(1 + 200 nu).
        self.assertRegex(printed, r"mass kept: 1\.000000000000; tracer at \(0\.5, 0\.75\): 0\.98\n$")

    def test_the_package_runs_an_example_and_names_its_dependencies(self):
        printed = shell(f"{self.prefix}/bin/gslg run {self.prefix}/share/gslg/examples/sine-waves.yaml --json", self.folder)
        self.assertLess(parse_json(printed)["error_l2"], 5e-3)
        depends = shell("dpkg-deb --field gslg_*.deb Depends", self.root)
        for library in ("libcholmod", "libhwloc", "libsleef", "libyaml", "libcairo", "libopenblas"):
            self.assertIn(library, depends)
        self.assertTrue((self.prefix / "share/man/man1/gslg.1").is_file())

    def test_both_libraries_export_the_public_calls_and_nothing_else(self):
        headers = "".join(path.read_text() for path in (SOURCE / "include/gslg").glob("*.h"))
        declared = set(re.findall(r"^GSLG_API [^(]*?(\w+)\(", headers, re.M))
        for command in ("nm -D --defined-only libgslg.so", "nm -g --defined-only libgslg.a"):
            symbols = re.findall(r"^\w+ \w (\S+)$", shell(command, self.libraries), re.M)
            self.assertEqual(set(symbols), declared)

    def test_find_package_gives_the_shared_and_the_static_library(self):
        self.write((HOST / "coupling.c").read_text(), "coupling.c")
        for target in ("gslg::gslg", "gslg::gslg_static"):
            self.write((HOST / "CMakeLists.txt").read_text().replace("gslg::gslg", target), "CMakeLists.txt")
            self.assert_couples(f"cmake -B b -DCMAKE_PREFIX_PATH={self.prefix} && cmake --build b && b/coupling")

    def test_pkg_config_gives_both_too(self):
        self.assert_couples(f"gcc -std=c11 '{HOST}/coupling.c' $(pkg-config --cflags --libs gslg) -lm && ./a.out")
        self.assert_couples(f"gcc '{HOST}/coupling.c' $(pkg-config --static --cflags --libs gslg | sed 's/-lgslg/-l:libgslg.a/') && ./a.out")

    def test_fetch_content_builds_it_from_a_git_url(self):
        clone = copy_checkout(self.folder / "origin")
        shell("git init -q -b main && git add -A && git -c user.name=test -c user.email=test@example.org commit -qm all", clone)
        fetch = f'include(FetchContent)\nFetchContent_Declare(gslg GIT_REPOSITORY "file://{clone}" GIT_TAG main)\nFetchContent_MakeAvailable(gslg)'
        self.write((HOST / "coupling.c").read_text(), "coupling.c")
        self.write((HOST / "CMakeLists.txt").read_text().replace("find_package(gslg REQUIRED)", fetch), "CMakeLists.txt")
        self.assert_couples("unset LD_LIBRARY_PATH; cmake -B b -DCMAKE_BUILD_TYPE=None && cmake --build b -j 2 && b/coupling")

    def test_a_cpp_host_may_set_a_locale_with_decimal_commas(self):
        self.write(LOCALE_HOST, "host.cpp")
        printed = shell(
            "mkdir locales && localedef -i tr_TR -f UTF-8 locales/tr_TR.UTF-8 &&"
            "g++ -Wall -Wextra -Wpedantic -Werror host.cpp $(pkg-config --cflags --libs gslg) &&"
            f"LOCPATH=locales LC_ALL=tr_TR.UTF-8 ./a.out '{SOURCE}/examples/meshes/disk-32.msh'",
            self.folder,
            env=self.environment,
        )
        self.assertEqual(printed, "2,50 3,12")
        self.assertIn('timestep="0.5"', (self.folder / "a.pvd").read_text())


if __name__ == "__main__":
    unittest.main()
