"""Runs that are stopped, killed or short of disk lose nothing."""

import os
import random
import resource
import signal
import time
import unittest

from support.command import HILL, PATIENCE, CommandTest, contents, parse_json, results, sets
from support.command import read_collection, read_snapshot, read_table

RUN = ["run", "case.yaml", "--threads", "1"]
ENDLESS = sets("time.end=1e6", "output.every=1000", "output.checkpoint=0")
SAVING = sets("output.every=5", "output.checkpoint=4")


class RestartTest(CommandTest):
    def wait_for(self, path, process):
        deadline = time.monotonic() + PATIENCE
        while not path.exists() and process.poll() is None:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.0002)

    def assert_same_run(self, folder, unbroken):
        ours, theirs = contents(folder), contents(unbroken)
        summaries = [results(parse_json(files.pop("summary.json"))) for files in (ours, theirs)]
        self.assertEqual(*summaries)
        compared = set(theirs) - {"checkpoint.gslg"}
        self.assertEqual([name for name in compared if ours.get(name) != theirs[name]], [])


class Resuming(RestartTest):
    def test_a_run_killed_at_any_moment_resumes_to_the_bit(self):
        self.write(HILL + "scheme: {order: 2}")
        flow = sets("velocity=[-y*(1 + sin(t)/2), x]", "time={end: 3, steps: 60}")
        output = sets("output={every: 3, checkpoint: 7, probes: [[0.2, 0.1]], pictures: none}")
        self.solve(*flow, *output, "--output", "unbroken")
        moments, killed = random.Random(20), 0
        for trial in range(20):
            folder = self.folder / f"killed-{trial}"
            arguments = [*flow, *output, "--output", folder]
            process = self.start(*RUN, *arguments)
            # Moments are tied to the run's own progress, so that they suit any machine.
            self.wait_for(folder / f"solution-{3 * moments.randrange(18):06}.vtu", process)
            time.sleep(0.002 * moments.random())
            process.kill()
            killed += process.wait() == -signal.SIGKILL
            with self.subTest(trial=trial):
                self.solve(*arguments, "--resume")
                self.assert_same_run(folder, self.folder / "unbroken")
        self.assertGreater(killed, 0)

    def test_a_signal_finishes_the_step_and_saves(self):
        self.write(HILL)
        for number in (signal.SIGINT, signal.SIGTERM):
            folder, unbroken = self.folder / number.name, self.folder / f"{number.name}-unbroken"
            process = self.start(*RUN, *ENDLESS, "--output", folder, "--json")
            self.wait_for(folder / "history.csv", process)
            process.send_signal(number)
            stopped = self.finish(process, 128 + number)
            summary = parse_json(stopped.stdout)
            self.assertIn("--resume", stopped.stderr)
            self.assertFalse(summary["finished"])
            self.assertEqual(read_table(folder / "history.csv")["step"][-1], summary["steps"])
            shorter = ENDLESS + sets(f"time={{step: 0.1, steps: {summary['steps'] + 3}}}")
            self.solve(*shorter, "--output", folder, "--resume")
            self.solve(*shorter, "--output", unbroken)
            self.assert_same_run(folder, unbroken)

    def test_a_finished_run_goes_on_to_a_later_end_on_other_threads(self):
        self.write(HILL)
        self.solve(*SAVING, *sets("time.end=2"), "--output", "unbroken")
        self.solve(*SAVING, "--resume")
        for _ in range(2):
            self.solve(*SAVING, *sets("time.end=2"), "--resume", "--threads", 2)
            self.assert_same_run(self.out, self.folder / "unbroken")

    def test_another_case_cannot_take_over_a_checkpoint(self):
        self.write(HILL)
        self.solve(*SAVING)
        before = contents(self.out)
        self.assert_refused(RUN, "--resume", "--output", "--overwrite")
        for change, phrase in (
            ("mesh.n=40", "mesh"),
            ("diffusivity=1", "checkpoint.gslg"),
            ("time.end=0.5", "later end"),
            ("output.probes=[[0, 0]]", "columns"),
        ):
            self.assert_refused(RUN + SAVING + sets(change) + ["--resume"], phrase)
        self.assertEqual(contents(self.out), before)
        self.solve("--overwrite")
        self.assertFalse((self.out / "checkpoint.gslg").exists())

    def test_a_probe_may_not_move_in_mid_history(self):
        self.write(HILL)
        self.solve(*SAVING, *sets("output.probes=[[0.2, 0]]"))
        self.assert_refused(RUN + SAVING + sets("output.probes=[[0.3, 0]]") + ["--resume"], "probes were not where")

    def test_a_damaged_checkpoint_or_history_is_refused(self):
        self.write(HILL)
        self.solve(*SAVING)
        for name in ("history.csv", "checkpoint.gslg"):
            (self.out / name).write_bytes((self.out / name).read_bytes()[:-9])
            self.assert_refused(RUN + ["--resume"], name)

    def test_a_checkpoint_alone_is_enough(self):
        self.write(HILL)
        self.solve(*SAVING, "--output", "first")
        self.write((self.folder / "first/checkpoint.gslg").read_bytes(), "case-out/checkpoint.gslg")
        self.solve(*sets("time.end=1.2"), "--resume")
        self.assertEqual(read_table(self.out / "history.csv")["step"], [10, 11, 12])


class Folders(RestartTest):
    def test_a_rerun_works_and_deletes_nothing(self):
        self.write(HILL)
        self.solve()
        self.write("mine", "case-out/solution-000099.vtu")
        before = set(contents(self.out))
        self.solve(*sets("output.every=5"))
        self.assertEqual(set(contents(self.out)), before)
        self.assertEqual(len(read_collection(self.out)), 3)

    def test_two_runs_cannot_share_a_folder(self):
        self.write(HILL)
        first = self.start(*RUN, *ENDLESS)
        self.wait_for(self.out / "history.csv", first)
        self.assert_refused(RUN + ["--resume"], "another run")

    def test_a_file_is_no_output_folder(self):
        self.write(HILL)
        for path in ("case.yaml", "case.yaml/out"):
            self.assert_refused(RUN + ["--output", path], "Not a directory", status=1)

    def test_a_full_disk_leaves_an_earlier_run_whole(self):
        self.write(HILL)
        self.solve()
        before = contents(self.out)
        self.assert_refused(RUN, "case-out/", status=1, limits={resource.RLIMIT_FSIZE: 2000})
        self.assertEqual(contents(self.out), before)

    def test_a_run_that_fills_the_disk_can_be_resumed(self):
        self.write(HILL)
        long = sets("mesh.n=12", "time.end=40", "output.every=100", "output.checkpoint=50")
        limits = {resource.RLIMIT_FSIZE: 30_000}
        self.assert_refused(RUN + long, "history.csv", status=1, limits=limits)
        self.assertGreater(len(read_table(self.out / "history.csv")["step"]), 50)
        for _, path in read_collection(self.out):
            self.assertGreater(read_snapshot(path).GetNumberOfCells(), 0)
        self.solve(*long, "--resume")
        self.solve(*long, "--output", "unbroken")
        self.assert_same_run(self.out, self.folder / "unbroken")

    def test_failing_to_print_is_an_error(self):
        self.write(HILL)
        with open("/dev/full", "wb") as full:
            self.assert_refused(RUN + ["--json"], "standard output", status=1, stdout=full)
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        self.assert_refused(["--help"], "standard output", status=1, stdout=writer)


if __name__ == "__main__":
    unittest.main()
