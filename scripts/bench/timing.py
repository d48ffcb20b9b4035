"""Runs programs and measures the whole process."""
import csv
import json
import os
import re
import shutil
import subprocess
import time
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any, Callable, Sequence

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = ROOT / "tests" / "reference"
ENVIRONMENT = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "OMPI_ALLOW_RUN_AS_ROOT": "1",
               "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_rmaps_base_oversubscribe": "1",
               # On one machine, naming the transports spares every program a search for networks.
               "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader"}

Word = str | Path | int | float


@dataclass
class Timing:
    seconds: float
    megabytes: float
    output: str


def measure(words: Sequence[Word], folder: Path) -> Timing:
    log = folder / "log"
    started = time.perf_counter()
    with log.open("w") as file:
        # GNU time starts the program afresh, so that this script's own memory is not counted.
        done = subprocess.run(["time", "-o", folder / "memory", "-f", "%M", *map(str, words)], cwd=folder,
                              env=ENVIRONMENT, stdout=file, stderr=file, stdin=subprocess.DEVNULL)
    seconds = time.perf_counter() - started
    if done.returncode != 0:
        raise RuntimeError(f"{words[0]} failed:\n{log.read_text()[-2000:]}")
    return Timing(seconds, int((folder / "memory").read_text()) * 1.024e-3, log.read_text())


@dataclass
class Run(Timing):
    summary: dict[str, Any]
    history: list[dict[str, str]]

    def column(self, name: str) -> list[float]:
        return [float(row[name]) for row in self.history]


def medians(*runs: Callable[[], Run]) -> list[Run]:
    """The median of each, in rounds, so that a drift in the machine's speed meets all alike. Short ones get more."""
    rounds: list[list[Run]] = []
    while len(rounds) < 3 or len(rounds) % 2 == 0 or sum(run.seconds for done in rounds for run in done) < 30:
        rounds.append([run() for run in runs])
    return [sorted(column, key=attrgetter("seconds"))[len(rounds) // 2] for column in zip(*rounds)]


@dataclass
class Bench:
    build: Path

    @property
    def folder(self) -> Path:
        (self.build / "bench").mkdir(exist_ok=True)
        return self.build / "bench"

    def command(self, name: str, deck: Path, settings: Sequence[str], ranks: int) -> list[Word]:
        launcher: list[Word] = ["mpirun", "-n", ranks] if ranks > 1 else []
        return [*launcher, self.build / "weaklink", name, deck, *(word for s in settings for word in ("--set", s))]

    def run(self, deck: Path, *settings: str, ranks: int = 1, options: Sequence[str] = ()) -> Run:
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        timing = measure([*self.command("run", deck, settings, ranks), "--output", "out", "--quiet", *options],
                         self.folder)
        summary = json.loads((self.folder / "out" / "summary.json").read_text())
        with (self.folder / "out" / "history.csv").open() as file:
            history = list(csv.DictReader(file))
        megabytes = timing.megabytes if ranks == 1 else summary["work"]["memory_bytes"] / 1e6
        return Run(timing.seconds, megabytes, timing.output, summary, history)

    def forecast(self, deck: Path, *settings: str, ranks: int = 1) -> float:
        """The megabytes that `check` predicts."""
        output = measure(self.command("check", deck, settings, ranks), self.folder).output
        return float(re.findall(r"Memory: about (\d+) MB", output)[0])

    def rank_megabytes(self, name: str, deck: Path, *settings: str, ranks: int) -> list[float]:
        """The peak memory of each rank of a command."""
        peaks = self.folder / "peaks"
        peaks.unlink(missing_ok=True)
        output = ["--output", "out", "--overwrite"] if name == "run" else []
        measure(["mpirun", "-n", ranks, "time", "-a", "-o", peaks, "-f", "%M", *self.command(name, deck, settings, 1),
                 *output], self.folder)
        return [int(word) * 1.024e-3 for word in peaks.read_text().split()]

    def mesh(self, geometry: Path, name: str, **parameters: float) -> Path:
        """Meshes beforehand, so that no program's time includes Gmsh."""
        numbers = [word for key, value in parameters.items() for word in ("-setnumber", key, str(value))]
        measure(["gmsh", geometry, "-3", "-bin", *numbers, "-o", f"{name}.msh"], self.folder)
        return self.folder / f"{name}.msh"
