"""Runs programs and measures the whole process."""
import csv
import json
import os
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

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

    def run(self, deck: Path, *settings: str, ranks: int = 1, repeats: int = 1, options: Sequence[str] = ()) -> Run:
        """The median run of a deck."""
        words = [*self.command("run", deck, settings, ranks), "--output", "out", "--overwrite", "--quiet", *options]
        timings = sorted((measure(words, self.folder) for _ in range(repeats)), key=lambda timing: timing.seconds)
        summary = json.loads((self.folder / "out" / "summary.json").read_text())
        with (self.folder / "out" / "history.csv").open() as file:
            history = list(csv.DictReader(file))
        median = timings[repeats // 2]
        megabytes = median.megabytes if ranks == 1 else summary["work"]["memory_bytes"] / 1e6
        return Run(median.seconds, megabytes, median.output, summary, history)

    def forecast(self, deck: Path, *settings: str, ranks: int = 1) -> float:
        """The megabytes that `check` predicts."""
        output = measure(self.command("check", deck, settings, ranks), self.folder).output
        return float(re.findall(r"Memory: about (\d+) MB", output)[0])

    def mesh(self, geometry: Path, name: str, **parameters: float) -> Path:
        """Meshes beforehand, so that no program's time includes Gmsh."""
        numbers = [word for key, value in parameters.items() for word in ("-setnumber", key, str(value))]
        measure(["gmsh", geometry, "-3", "-bin", *numbers, "-o", f"{name}.msh"], self.folder)
        return self.folder / f"{name}.msh"
