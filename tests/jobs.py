"""A small softening beam, runs in the background, and a look into their folders."""
import hashlib
import os
import signal
import subprocess
import time
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import h5py
import numpy as np

from harness import ENVIRONMENT, ROOT, command, load_deck

STORED = ROOT / "tests" / "stored"
CURVE = ("load_factor", "displacement", "force", "max_damage", "dissipated_energy", "cmod")


def beam(**changes):
    """The deck of tests/stored with some sections replaced, or dropped by None."""
    deck = {**load_deck(STORED / "beam.yaml"), **changes}
    return {key: value for key, value in deck.items() if value is not None}


def assert_same_curve(history, expected, columns=CURVE, tolerance=1e-6):
    assert list(history["step"]) == list(expected["step"])
    for name in columns:
        np.testing.assert_allclose(history[name], expected[name], rtol=0, err_msg=name,
                                   atol=tolerance * np.max(np.abs(expected[name])))


def digests(folder):
    return {path.relative_to(folder): hashlib.sha256(path.read_bytes()).hexdigest()
            for path in Path(folder).rglob("*") if path.is_file()}


def read_series(folder):
    """The steps of results.xdmf by number, each as its arrays by name. All that it points to must be whole."""
    steps = {}
    for grid in ElementTree.parse(Path(folder) / "results.xdmf").iterfind(".//Grid/Grid"):
        arrays = steps[int(grid.find("Time").get("Value"))] = {}
        for holder in grid.iterfind("*[DataItem]"):
            item = holder.find("DataItem")
            name, dataset = item.text.split(":")
            with h5py.File(Path(folder) / name, "r") as file:
                values = arrays[holder.get("Name", holder.tag)] = file[dataset][()]
            assert values.shape == tuple(map(int, item.get("Dimensions").split()))
            assert np.all(np.isfinite(values))
    return steps


class Job:
    """A run in the background, in a session of its own, that is dead when the `with` block ends."""

    def __init__(self, deck, output, *arguments, ranks=1):
        # A killed job leaves MPI's scratch files behind.
        scratch = {"OMPI_MCA_btl_vader_backing_directory": str(output.parent),
                   "OMPI_MCA_orte_top_session_dir": str(output.parent / "mpi")}
        self.process = subprocess.Popen(command("run", deck, "--output", output, *arguments, ranks=ranks),
                                        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                        text=True, env={**ENVIRONMENT, **scratch}, start_new_session=True)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()

    def await_steps(self, count):
        for line in self.process.stdout:
            count -= "% " in line
            if count == 0:
                return
        raise AssertionError(f"the run ended early: {self.process.stderr.read()}")

    def members(self):
        """The live processes of the job's session, with their environments."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                state, _, _, session = (entry / "stat").read_text().rpartition(")")[2].split()[:4]
                if int(session) == self.process.pid and state != "Z":
                    found[int(entry.name)] = (entry / "environ").read_bytes().split(b"\0")
            except OSError:
                continue
        return found

    def rank(self, number):
        """The process id of a rank."""
        wanted = f"OMPI_COMM_WORLD_RANK={number}".encode()
        return next((pid for pid, variables in self.members().items() if wanted in variables), self.process.pid)

    def finish(self):
        """Returns the exit status and what went to stderr."""
        errors = self.process.communicate(timeout=60)[1]
        return self.process.returncode, errors

    def kill(self):
        self.process.kill()
        while members := self.members():
            for pid in members:
                try:
                    os.kill(pid, signal.SIGKILL)
                except ProcessLookupError:
                    continue
            time.sleep(0.01)
        self.process.wait()
        self.process.stdout.close()
        self.process.stderr.close()


def kill_at_random(random, deck, output, ranks):
    """Resumes a run, and kills it at a seeded moment within or soon after one of its first steps."""
    with Job(deck, output, "--resume", ranks=ranks) as job:
        job.await_steps(random.randint(1, 4))
        time.sleep(random.uniform(0, 0.005))
