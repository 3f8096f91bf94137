"""Tables of measurements, as spreadsheets and loggers save them."""

import unittest

import numpy as np
from support.command import CommandTest, read_table, sets

# The signal is the value at a wall, and a probe there reads it back.
CASE = """\
mesh: {shape: square, n: 1}
define: {signal: {table: a.csv, column: c}}
boundary: {all: {dirichlet: signal}}
time: {end: 3600, steps: 6}
output: {every: 0, probes: [[0, 0]]}
"""
TIMES, VALUES = [0, 900, 3600], [-0.5, 1200.25, 2]


def rows(template, times=TIMES, values=VALUES):
    return "".join(template.format(t, value) for t, value in zip(times, values))


def dated(*times):
    return "time,c\n" + rows("{},{}\n", times)


GERMAN = ["-0,5", "1.200,25", "2"]
SPELLINGS = {
    "plain": "time,c\n" + rows("{},{}\n"),
    "padded, in capitals": " Time , C \r\n" + rows(" {} , {} \r\n"),
    "old Mac": "time,c\r" + rows("{},{}\r"),
    "semicolons": "sep=;\nZeit;a;c;\n" + rows("{};7,5;{};\n", values=GERMAN),
    "tabs and fixed spaces": "t\tc\n" + rows("{}\t{}\n", ["0", "900", "3\u00a0600"], ["\u22120,5", "1\u202f200,25", "2E0"]),
    "quoted": '"time","note","c"\n' + rows('"{}","a, ""b""\nc","{}"\n', values=["-0.5", "1,200.25", "2"]),
    "quoted decimal commas": "time,c\n" + rows('{},"{}"\n', values=GERMAN),
    "spaces": "# Probe 0 (1 2 3)\n#  t     c\n" + rows("  {}\t {}\n# so far\n"),
    "title, units and footer": "Site 7,,\nPlace,52.1,13.4\n\ntime,c,\ns,mg/L,\n,,\n" + rows("{},{},\n\n") + "Mean,400,\n",
    "away from the corner": ";;\n;time;c\n" + rows(";{};{}\n", values=GERMAN),
    "gaps": "time,c,d\n0,-0.5,\n300,,1\n600,NA,1\n900,1200.25\n1000,#N/A,1\n3600,2,1",
    "joined logs": "time,c\n0,-0.5\n900,1200.25\ntime,c\n900,1200.25\n3600,2\n",
    "newest first": "time,c\n" + rows("{},{}\n", TIMES[::-1], VALUES[::-1]),
    "over a leap day": dated("2024-02-29 23:30", "2024-02-29T23:45:00.0", "2024-03-01 00:30:00"),
    "into summer time": dated("2024-03-31T01:30+01:00", "2024-03-31T00:45Z", "2024-03-31T03:30+0200"),
    "month first": dated("12/31/23 11:30 PM", "12/31/23 11:45 PM", "1/1/24 12:30 AM"),
    "day first": dated("31/01/2024 23:30", "31/01/2024 23:45", "01/02/2024 00:30"),
    "date and clock apart": "Datum;Zeit;c\n" + rows("{};{}\n", ["01.02.2024;23:30", "01.02.2024;23:45", "02.02.2024;00:30"], GERMAN),
    "months by name": dated("31-Jan-2024 23:30", "31 January 2024 23:45", '"Feb 1, 2024 0:30"'),
    "clock": dated("0:00:00", "0:15:00", "1:00:00"),
}


class Tables(CommandTest):
    def signal(self, table, *settings):
        self.write(CASE)
        self.write(table, "a.csv")
        self.said = self.gslg("run", "case.yaml", "--threads", 1, *sets(*settings)).stderr
        return read_table(self.out / "history.csv")["probe_1"]

    def assert_signal(self, table, *settings):
        np.testing.assert_allclose(self.signal(table, *settings), np.interp(600 * np.arange(7), TIMES, VALUES), rtol=1e-12)

    def test_every_spelling_gives_the_same_signal(self):
        for name, table in SPELLINGS.items():
            with self.subTest(name):
                self.assert_signal(table)
                self.assertEqual("note: a.csv" in self.said, ":" in table or name in ("gaps", "title, units and footer"))

    def test_a_heading_is_found_in_any_encoding(self):
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
            with self.subTest(encoding):
                self.assert_signal(("Zeit;Wärme [°C]\n" + rows("{};{}\n", values=GERMAN)).encode(encoding), "define.signal.column=Wärme [°C]")

    def test_columns_go_by_number_or_need_no_name(self):
        self.assert_signal(rows("{},9,{}\n"), "define.signal.column=3")
        self.assert_signal(SPELLINGS["plain"], "define.signal={table: a.csv}")
        self.assert_signal("time,10,3\n" + rows("{},{},9\n"), "define.signal.column=10")
        self.assert_signal("site,time,c\n" + rows("A,{},{}\n"), "define.signal.time=time")
        self.assert_signal(SPELLINGS["plain"], "define=null", "boundary.all.dirichlet={table: a.csv}")

    def test_a_table_jumps_and_is_rescaled_and_repeated(self):
        found = self.signal("t,c\n5,0\n6,3\n6,10\n7,10\n", "define.signal.times=[0, 1800]", "define.signal.repeat=true", "time.end=3000", "time.steps=5")
        np.testing.assert_allclose(found, [0, 2, 10, 0, 2, 10], atol=1e-12)

    def test_it_serves_in_any_formula_as_the_function_of_t_that_it_is(self):
        self.write("t,c\n0,1\n2,5\n", "a.csv")
        self.write(
            "mesh: {shape: square, n: 4}\ndefine: {s: {table: a.csv}}\nvelocity: [s/5, 0]\nsource: exp(x)*sin(s) + s*y\n"
            "points: [{at: [0.3, 0.4], rate: s}]\nboundary: {xmin: {inflow: s*y}}\ntime: {end: 2, steps: 4}\noutput: {every: 0}"
        )
        for scheme in ("scheme=auto", "scheme={feet: rk4}"):
            found, expected = (self.solve(*sets(scheme, *more)) for more in ([], ["define.s=1 + 2*t"]))
            for key in ("mass", "norm_l2", "max"):
                self.assertAlmostEqual(found[key], expected[key], delta=1e-11)

    def test_it_serves_as_a_diffusivity_and_as_the_value_of_a_well(self):
        self.write("t,c\n0,1\n2,5\n", "a.csv")
        self.write(
            "mesh: {shape: square, n: 4}\nvelocity: [0, 0]\ninitial: x\nwells: [{at: [0.5, 0.5], flow: 0.01}]\n"
            "time: {end: 0.02, steps: 2}\nscheme: auto\noutput: {every: 0}"
        )
        for key in ("diffusivity", "wells.0.value"):
            found, expected = (self.solve(*sets(f"{key}={value}")) for value in ("{table: a.csv, column: c}", "1 + 2*t"))
            self.assertAlmostEqual(found["norm_l2"], expected["norm_l2"], delta=1e-11)

    def test_a_region_may_be_called_table(self):
        self.write("mesh: {shape: square, n: 4}\ninitial: x\ntime: {end: 0.1, steps: 2}\noutput: {every: 0}")
        found, expected = (self.solve(*sets(f"regions.{name}=x < 0.5", f"diffusivity={{{name}: 1, all: 2}}")) for name in ("table", "desk"))
        self.assertEqual(found["norm_l2"], expected["norm_l2"])

    def test_a_count_of_rows_is_not_taken_for_the_time(self):
        history = "step,Time,c\n0,0,-0.5\n4000,900,1200.25\n8000,3600,2\n"
        self.assert_signal(history, "define.signal.time=time")
        self.assert_refused(["check", "case.yaml"], "a.csv:1: the column 'time' is not the first; add `time: time`")
        self.assert_signal("Date,Time,c\n" + rows("2024-03-01,{},{}\n", ["10:00", "10:15", "11:00"]))

    def test_a_table_given_as_a_file_is_refused_with_the_cure(self):
        self.write(CASE.replace("table:", "file:"))
        self.assert_refused(["check", "case.yaml"], "a column is read from a 'table'")

    def test_a_steady_state_refuses_it_without_a_word_of_the_runs_end(self):
        self.write(CASE)
        self.write(SPELLINGS["plain"], "a.csv")
        said = self.gslg("check", "case.yaml", *sets("time=steady"), status=2).stderr
        self.assertIn("depends on t", said)
        self.assertNotIn("warning", said)

    def test_a_time_outside_it_is_an_error_that_names_its_range(self):
        self.write(CASE)
        self.write(SPELLINGS["plain"], "a.csv")
        words = "define.signal: a.csv: t = 4200 is outside the table, whose times go from 0 to 3600"
        self.assert_refused(["run", "case.yaml", *sets("time={step: 600, steps: 9}")], "may not reach its end", words)

    def test_what_is_unclear_is_refused_with_its_place(self):
        self.write(CASE)
        for table, words in (
            ("time,a,b\n0,1,2\n1,2,3\n", "a.csv:1: there is no column 'c'; the headings are 'time', 'a', 'b'"),
            ("time,c,c\n0,1,2\n1,2,3\n", "more than one column 'c'"),
            (",time,c\n0,0,2\n1,3600,3\n", "may only count the rows"),
            ("time,c\n0,1\n1,5,2,5\n", "a.csv:3: the row has 4 cells"),
            ("time a c\n0 1 2\n1 3\n2 3 4\n", "a.csv:3: the row has 2 cells"),
            ("time,c\n0,1\n1,<0.01\n", "a.csv:3: '<0.01' is no number"),
            ("time,c\n0,1\n1o,2\n2,3\n", "a.csv:3: '1o' is no time"),
            ("time,c\n0,1\n2,2\n1,3\n", "a.csv:4: the time '1' is out of order"),
            ("time,c\n0,1\n0,2\n", "span nothing"),
            ("time;c\n0;1,5\n1;2.5\n", "a.csv:3: '2.5' is no number with a decimal comma"),
            ("time;c\n0;1.200\n3600;2.400\n", "a.csv:2: '1.200' may have decimals or thousands"),
            (dated("01/02/2024", "02/02/2024", "03/02/2024"), "the day or the month may come first"),
            (dated("10:00", "10:15", "11:00").replace("-0.5", ""), "t = 0 is outside the table, whose times go from 900 to 3600"),
            (dated("10:00", "10:15", "11:00").replace("-0.5", "low"), "a.csv:2: 'low' is no number"),
            (dated("23:00", "23:30", "00:00"), "out of order"),
            (dated("2023-02-28", "2023-02-29", "2023-03-01"), "'2023-02-29' is no time"),
            ("time,c\n0,1\n", "two rows or more"),
            (b"PK\3\4\0\0\0\0", "such as a spreadsheet saves as CSV"),
        ):
            with self.subTest(words):
                self.write(table, "a.csv")
                self.assert_refused(["check", "case.yaml"], words)
        for mark, value in (("point", 1.2), ("comma", 1200)):
            self.assertAlmostEqual(self.signal("time;c\n0;1.200\n3600;2.400\n", f"define.signal.decimal={mark}")[0], value)


if __name__ == "__main__":
    unittest.main()
