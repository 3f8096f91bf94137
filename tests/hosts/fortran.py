"""The Fortran module, and its example with traps on."""

import os
import re
import unittest

from support.checkout import shell
from support.command import SOURCE, CommandTest

BUILD = os.environ["GSLG_BUILD"]
STRUCTS = re.findall(r"type, bind\(c\) :: (\w+)", (SOURCE / "fortran/gslg.f90").read_text())

TEXTS = """\
use gslg
type(c_ptr) :: made
type(gslg_error) :: error
real(c_double) :: value
print '(i0)', gslg_case_read(gslg_string('no.yaml  '), threads=1, listener=c_null_funptr, &
                             context=c_null_ptr, made=made, error=error)
print '(a)', gslg_message(error), gslg_text(gslg_kernel_name(GSLG_KERNEL_SCALAR)), gslg_text(c_null_ptr)
if (gslg_scope_evaluate(c_null_ptr, gslg_string('3/2'), value) == GSLG_OK) print '(f3.1)', value
end
"""


class Fortran(CommandTest):
    def run_program(self, source):
        return shell(f"gfortran -std=f2018 -Wall -Werror -ffpe-trap=invalid,zero,overflow '{SOURCE}/fortran/gslg.f90' '{source}' "
                     f"-L'{BUILD}' -lgslg -Wl,-rpath,'{BUILD}' && ./a.out", self.folder)

    def test_the_example_gives_what_the_one_in_c_does(self):
        printed = self.run_program(SOURCE / "examples/host/coupling.f90")
        self.assertEqual(printed, "mass kept: 1.000000000000; tracer at (0.5, 0.75): 0.98\n")

    def test_texts_pass_both_ways(self):
        printed = self.run_program(self.write(TEXTS, "texts.f90"))
        self.assertRegex(printed, r"^1\nno.yaml: cannot open the case file: .*\nscalar\n\n1.5\n$")

    def test_each_struct_has_its_size_in_c(self):
        prints = "".join(f"print '(i0)', c_sizeof({name}())\n" for name in STRUCTS)
        sizes = "".join(f'printf("%zu\\n", sizeof({name}));' for name in STRUCTS)
        self.write(f"#include <gslg/gslg.h>\n#include <stdio.h>\nint main(void) {{{sizes}}}", "sizes.c")
        self.assertGreater(len(STRUCTS), 9)
        self.assertEqual(self.run_program(self.write(f"use gslg\n{prints}end\n", "sizes.f90")),
                         shell(f"gcc -I'{SOURCE}/include' sizes.c && ./a.out", self.folder))


if __name__ == "__main__":
    unittest.main()
