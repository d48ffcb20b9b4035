"""Runs weaklink as a user would, and reads what it leaves."""
import csv
import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import yaml

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("WEAKLINK_BUILD", ROOT / "build"))
REFERENCE = ROOT / "tests" / "reference"
SANITIZED = "WEAKLINK_SANITIZED" in os.environ
GEOMETRIES = ROOT / "tests" / "geometries"

# Open MPI refuses root and more ranks than cores unless told; naming its transports spares each start a search.
ENVIRONMENT = {
    **os.environ,
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_orte_execute_quiet": "1",
    # Launchers that share a session folder now and then remove it under each other.
    "OMPI_MCA_orte_top_session_dir": f"{tempfile.gettempdir()}/weaklink-mpi-{os.getpid()}",
    # A sanitizer's finding must not pass for one of weaklink's own statuses.
    "ASAN_OPTIONS": "exitcode=99:detect_leaks=0",
    "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1",
    "LSAN_OPTIONS": f"suppressions={ROOT / 'tests' / 'leaks.supp'}:print_suppressions=0",
}
# An error leaves without freeing, so only a command that succeeds is checked for leaks.
LEAK_CHECKED = {**ENVIRONMENT, "ASAN_OPTIONS": "exitcode=99"}


def command(*arguments, ranks=1):
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(BUILD / "weaklink"), *map(str, arguments)]


def weaklink(*arguments, ranks=1, status=0, cwd=None, timeout=600):
    """Runs a command and insists on its exit status."""
    done = subprocess.run(command(*arguments, ranks=ranks), capture_output=True, text=True, cwd=cwd, timeout=timeout,
                          env=ENVIRONMENT if status else LEAK_CHECKED, stdin=subprocess.DEVNULL)
    assert done.returncode == status, f"status {done.returncode}\n{done.stdout[-2000:]}\n{done.stderr}"
    return done


def refusal(*arguments, ranks=1, cwd=None, capped=False):
    """Runs a command on bad input and returns its one message. `capped` allows it 2 GB and 20 s of processor time."""
    caps = ["prlimit", "--cpu=20"] if capped else []
    if capped and not SANITIZED:
        caps.append(f"--as={2**31}")
    done = subprocess.run([*caps, *command(*arguments, ranks=ranks)], capture_output=True, text=True,
                          env={**ENVIRONMENT, "OMPI_MCA_odls_base_sigkill_timeout": "0"},  # mpirun lingers after errors
                          cwd=cwd, timeout=120, stdin=subprocess.DEVNULL)
    lines = [line for line in done.stderr.splitlines() if not line.startswith("warning: ")]
    assert done.returncode == 2 and len(lines) == 1, f"status {done.returncode}\n{done.stderr}"
    return lines[0]


def read_table(path):
    """A CSV file as arrays by column name, with NaN for an empty entry."""
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return {name: np.array([float(row[i] or "nan") for row in rows]) for i, name in enumerate(header)}


def load_deck(path):
    """A deck to edit, which finds its mesh from any folder."""
    deck = yaml.safe_load(Path(path).read_text())
    deck["mesh"]["file"] = str(Path(path).parent / deck["mesh"]["file"])
    return deck


def write_deck(folder, deck):
    Path(folder).mkdir(parents=True, exist_ok=True)
    path = Path(folder) / "deck.yaml"
    path.write_text(yaml.safe_dump(deck, sort_keys=False))
    return path


class Run:
    """Runs a deck, given as a dictionary or a path, with its results in `folder`/out."""

    def __init__(self, folder, deck, *arguments, ranks=1, status=0):
        self.deck = write_deck(folder, deck) if isinstance(deck, dict) else deck
        self.output = Path(folder) / "out"
        self.process = weaklink("run", self.deck, "--output", self.output, *arguments, ranks=ranks, status=status)

    @property
    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    @property
    def history(self):
        return read_table(self.output / "history.csv")
