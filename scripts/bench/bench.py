"""Prints the tables of docs/performance.md. Usage: bench.py BUILD [SECTION]...; OOFEM may name that program."""
import os
import re
import sys
from functools import partial
from pathlib import Path
from typing import Callable

import peers
from timing import REFERENCE, ROOT, Bench, Run, Timing, measure, medians

BARE = ("stability=false", "output.every=0")
BEAMS = {"notched": 55, "notched-fine": 120, "notched-3d": 90}


def row(case: str, target: str, result: str, met: bool, detail: str) -> None:
    print(f"| {case} | {target} | {result}{'' if met else ' (short)'} | {detail} |", flush=True)


def cost(timing: Timing) -> str:
    return f"{timing.seconds:.3g} s, {timing.megabytes:.0f} MB"


def forecast_row(bench: Bench, name: str, run: Run, deck: Path, *settings: str) -> None:
    forecast = bench.forecast(deck, *settings, ranks=run.summary["ranks"])
    error = forecast / run.megabytes - 1
    row(f"memory forecast, {name}", "within 30%", f"{error:+.0%}", abs(error) <= 0.3,
        f"{forecast:.0f} MB against {run.megabytes:.0f} MB")


def against_oofem(bench: Bench) -> None:
    for name, target in BEAMS.items():
        deck = REFERENCE / f"{name}.yaml"
        ours, = medians(partial(bench.run, deck, *BARE))
        forecast_row(bench, f"`{name}`", ours, deck, *BARE)
        if not os.environ.get("OOFEM"):
            row(f"`{name}` against OOFEM", f"{target} times", "not run", True, f"{cost(ours)}; OOFEM is not set")
            continue
        theirs, force = peers.oofem(os.environ["OOFEM"], deck, bench.folder)
        ratio = theirs.seconds / ours.seconds
        row(f"`{name}` against OOFEM", f"{target} times, no more memory", f"{ratio:.1f} times",
            ratio >= target and ours.megabytes <= theirs.megabytes,
            f"{cost(ours)} against {cost(theirs)}; largest force {max(ours.column('force')):.0f} and {force:.0f}")


def block_settings(bench: Bench) -> tuple[Path, str]:
    mesh = bench.mesh(REFERENCE / "block.geo", "block")
    return mesh, f"mesh={{file: '{mesh}'}}"


def block(bench: Bench) -> None:
    mesh, setting = block_settings(bench)
    settings = (setting, "output.every=0", "gauges.tip={type: displacement, region: tip, direction: z}")
    ours, = medians(partial(bench.run, REFERENCE / "block.yaml", *settings))
    forecast_row(bench, "`block`", ours, REFERENCE / "block.yaml", *settings)
    (fenicsx, first), (calculix, second) = peers.fenicsx(mesh, bench.folder), peers.calculix(mesh, bench.folder)
    ratio = min(fenicsx.seconds, calculix.seconds) / ours.seconds
    row("`block` against FEniCSx and CalculiX", "10 times, no more memory than FEniCSx", f"{ratio:.1f} times",
        ratio >= 10 and ours.megabytes <= fenicsx.megabytes,
        f"{cost(ours)} against {cost(fenicsx)} and {cost(calculix)}; deflection {-ours.column('tip')[0]:.5f}, "
        f"{first:.5f} and {second:.5f}")


def failure(bench: Bench) -> None:
    deck, setting = ROOT / "scripts" / "bench" / "block-failure.yaml", block_settings(bench)[1]
    larger = ("materials.concrete.nonlocal.length=0.01", "materials.concrete.statistics.rve_size=0.01")
    small, large = (run.summary["timings"] for run in medians(partial(bench.run, deck, setting),
                                                              partial(bench.run, deck, setting, *larger)))
    for case, target, seconds, base in (
            ("failure stage against the elastic solution, `block`", 1, small["failure"], small["equilibrium"]),
            ("the same stage on a body 1000 times larger", 5, large["failure"], small["failure"])):
        row(case, f"at most {target} times", f"{seconds / base:.2f} times", seconds <= target * base,
            f"{seconds:.2f} s against {base:.2f} s")


def constant_loads(bench: Bench) -> None:
    deck, setting = ROOT / "scripts" / "bench" / "block-failure.yaml", block_settings(bench)[1]
    loads = ("loads=[{{type: gravity, acceleration: [0, 0, -9810], constant: {}}}, "
             "{{type: force, region: tip, value: [0, -1000, 0]}}]")
    proportional, constant = (run.summary["timings"]["failure"] for run in medians(
        *(partial(bench.run, deck, setting, loads.format(flag)) for flag in ("false", "true"))))
    row("failure stage with a constant load against proportional loads, `block`", "at most 3 times",
        f"{constant / proportional:.2f} times", constant <= 3 * proportional,
        f"{constant:.2f} s against {proportional:.2f} s")


def line_of_sight(bench: Bench) -> None:
    entry = ("materials.concrete.statistics={modulus: 24, scale: 4, rve_size: 10}",
             "failure={weibull: {model: nonlocal}}", "mesh.estimate_error=false")
    elastic = ("materials.concrete.damage=null", "steps.count=1")
    hole = ROOT / "scripts" / "bench" / "hole.yaml"
    hole_mesh = f"mesh.file={bench.mesh(hole.with_suffix('.geo'), 'hole')}"
    for deck, kind, settings in ((REFERENCE / "notched.yaml", "softening", ()), (hole, "softening", (hole_mesh,)),
                                 (REFERENCE / "notched-3d.yaml", "elastic", elastic)):
        blind, sighted = medians(*(partial(bench.run, deck, *BARE, *entry, *settings,
                                           f"materials.concrete.nonlocal.line_of_sight={flag}")
                                   for flag in ("false", "true")))
        ratio = sighted.seconds / blind.seconds
        row(f"`line_of_sight` against none, {kind} `{deck.stem}` with a nonlocal entry", "at most 3 times",
            f"{ratio:.2f} times", ratio <= 3, f"{cost(sighted)} against {cost(blind)}")


def overheads(bench: Bench) -> None:
    for name in BEAMS:
        deck = REFERENCE / f"{name}.yaml"
        bare, stable, stored = medians(*(partial(bench.run, deck, *off) for off in (BARE, BARE[1:], BARE[:1])))
        for case, target, run in (("both eigenvalues", 1.35, stable), ("fields", 1.15, stored)):
            ratio = run.seconds / bare.seconds
            row(f"{case} at every step, `{name}`", f"at most {target} times", f"{ratio:.2f} times", ratio <= target,
                f"{cost(run)} against {cost(bare)}")


def boundary(bench: Bench) -> None:
    for name in BEAMS:
        deck = REFERENCE / f"{name}.yaml"
        rescaled, distance = medians(*(partial(bench.run, deck, *BARE, f"materials.concrete.nonlocal.boundary={kind}")
                                       for kind in ("rescaled", "distance")))
        ratio = distance.seconds / rescaled.seconds
        row(f"`boundary: distance` against `rescaled`, `{name}`", "at most 1.2 times", f"{ratio:.2f} times",
            ratio <= 1.2, f"{cost(distance)} against {cost(rescaled)}")


def two_ranks(bench: Bench) -> None:
    """These need 10 GB. The beam is the finest that is still factorised and keeps all its weights on one rank."""
    beam = (f"mesh.file={bench.mesh(REFERENCE / 'beam3d.geo', 'beam', h=2.67)}", "steps.count=100")
    cubes = ROOT / "scripts" / "bench" / "bricks.yaml"
    coarse = f"mesh={{file: '{bench.mesh(cubes.with_suffix('.geo'), 'bricks')}', refine: 3}}"
    for case, deck, settings in (("elastic bricks", cubes, (coarse,)),
                                 ("a finer `notched-3d`", REFERENCE / "notched-3d.yaml", beam)):
        one, two = (bench.run(deck, *settings, *BARE, ranks=ranks) for ranks in (1, 2))
        ratio = one.seconds / two.seconds
        row(f"two ranks against one, {case}", "1.85 times, on a case of a minute", f"{ratio:.2f} times",
            ratio >= 1.85 and one.seconds >= 60,
            f"{one.summary['mesh']['unknowns']:,} unknowns: {cost(two)} against {cost(one)}")


def random_fields(bench: Bench) -> None:
    entry = "failure={collapse: {model: random-field, probabilities: [1.0e-6]}}"
    for name, most in (("random-notched", 1000), ("random-plain", 2500)):
        deck = REFERENCE / f"{name}.yaml"
        ordinary, = medians(partial(bench.run, deck))
        one, two = (bench.run(deck, entry, *BARE, ranks=ranks) for ranks in (1, 2))
        found = one.summary["failure"]["collapse"]
        solves, sampling = found["solves"], one.summary["timings"]["failure"]
        row(f"the load at 1e-6 to 1%, `{name}`", f"at most {most} solutions", f"{solves}",
            solves <= most and found["tolerance_met"], f"{found['quantiles'][0]['force']:.0f} N in {one.seconds:.3g} s")
        whole = ordinary.summary["timings"]["total"]
        row(f"a sample against an ordinary run, `{name}`", "at most 0.5", f"{sampling / solves / whole:.2f}",
            sampling / solves <= whole / 2, f"{1e3 * sampling / solves:.0f} ms against {1e3 * whole:.0f} ms")
        ratio = sampling / two.summary["timings"]["failure"]
        row(f"sampling on two ranks against one, `{name}`", "1.9 times", f"{ratio:.2f} times", ratio >= 1.9,
            f"{sampling / ratio:.3g} s against {sampling:.3g} s")


def kernel(bench: Bench) -> None:
    output = measure([bench.build / "scripts" / "bench" / "kernel", REFERENCE / "notched-3d.yaml"], bench.folder).output
    size, rate, memory, arithmetic = map(float, output.split()[-4:])
    share = rate / min(memory, arithmetic)
    row("the averaging kernel", "80% of the machine's limit", f"{share:.0%}", share >= 0.8,
        f"{rate / 1e9:.1f} GB/s over {size / 1e6:.0f} MB; memory gives {memory / 1e9:.1f} GB/s, and arithmetic would "
        f"keep up with {arithmetic / 1e9:.0f}")


def tenfold(bench: Bench) -> None:
    runs = []
    for scale in (1, 10**0.5):
        mesh = bench.mesh(REFERENCE / "beam.geo", "beam", depth=100 * scale, notch=20 * scale, band=25 * scale, h=1)
        # The deflection at the peak grows about as the square root of the size.
        runs.append(bench.run(REFERENCE / "notched.yaml", f"mesh.file={mesh}", f"loads.0.uy={-0.045 * scale**0.5}",
                              "steps.count=15", *BARE))
    small, large = runs
    unknowns = [run.summary["mesh"]["unknowns"] for run in runs]
    to_ten = 10 * unknowns[0] / unknowns[1]
    time = large.seconds / len(large.history) / (small.seconds / len(small.history)) * to_ten
    memory = large.megabytes / small.megabytes * to_ten
    row("ten times the unknowns", "13 times the step, 11 times the memory", f"{time:.1f} and {memory:.1f} times",
        time <= 13 and memory <= 11, f"{unknowns[1]} unknowns: {cost(large)}; {unknowns[0]}: {cost(small)}")


def dams(bench: Bench) -> None:
    deck = ROOT / "scripts" / "bench" / "arch-dam.yaml"
    elastic = ("materials.concrete.damage=null", "steps.count=1", "failure.chain={model: chain}")
    softening = ("materials.concrete.damage.regularization=nonlocal", "failure=null", "loads.2.ux=0.003",
                 "materials.concrete.nonlocal={kernel: bell, length: 1.5}", "steps.count=10")
    for case, target, size, settings in (("elastic with nonlocal and chain statistics", 2e6, 0.88, elastic),
                                         ("softening past first cracking", 5e5, 1.43, softening)):
        mesh = bench.mesh(ROOT / "meshes" / "arch-dam.geo", "dam", h=size)
        run = bench.run(deck, f"mesh={{file: '{mesh}'}}", *settings, ranks=2)
        unknowns, damage = run.summary["mesh"]["unknowns"], run.column("max_damage")[-1]
        row(f"arch dam on two ranks, {case}", f"{target:,.0f} unknowns in 16 GB", f"{unknowns:,} unknowns",
            unknowns >= target and run.megabytes <= 16000 and (damage > 0 or settings == elastic),
            f"{cost(run)}; {len(run.history)} steps, damage {damage:.2f}")
        forecast_row(bench, "that dam", run, deck, f"mesh={{file: '{mesh}'}}", *settings)


def bricks(bench: Bench) -> None:
    deck = ROOT / "scripts" / "bench" / "bricks.yaml"
    small, million = (f"mesh={{file: '{bench.mesh(deck.with_suffix('.geo'), f'bricks-{n}', n=n)}'}}" for n in (4, 55))
    run = bench.run(deck, million)
    row("a million unknowns of hex8, with fields", "2 GB", f"{run.megabytes:.0f} MB", run.megabytes <= 2000, cost(run))
    forecast_row(bench, "those bricks", run, deck, million)
    for name in ("check", "run"):
        base = min(bench.rank_megabytes(name, deck, small, ranks=16))
        peaks = [peak - base for peak in bench.rank_megabytes(name, deck, million, ranks=16)]
        ratio = max(peaks) * len(peaks) / sum(peaks)
        row(f"the busiest of 16 ranks in `{name}`", "1.5 times the mean memory", f"{ratio:.2f} times", ratio <= 1.5,
            f"{max(peaks):.0f} MB above a tiny run's {base:.0f} MB")

    counts = []
    for settings in (("mesh.parameters.n=25", "output.every=0"), ("mesh.refine=3", "output.every=0")):
        run = bench.run(deck, *settings, options=["-ksp_converged_reason"])
        counts.append(int(re.findall(r"iterations (\d+)", run.output)[0]))
    row(f"multigrid's iterations, from 100,000 to {run.summary['mesh']['unknowns']:,} unknowns", "at most 50% more",
        f"{counts[0]} and {counts[1]}", counts[1] <= 1.5 * counts[0], cost(run))
    forecast_row(bench, "the larger", run, deck, *settings)


def large_runs(bench: Bench) -> None:
    """These need 20 GB."""
    deck = ROOT / "scripts" / "bench" / "arch-dam.yaml"
    mesh = bench.mesh(ROOT / "meshes" / "arch-dam.geo", "dam", h=1.135)
    settings: tuple[str, ...] = (f"mesh={{file: '{mesh}', refine: 1}}", "materials.concrete.damage=null",
                                 "steps.count=1", "failure.chain={model: chain}")
    run = bench.run(deck, *settings, ranks=2)
    unknowns = run.summary["mesh"]["unknowns"]
    row("elastic arch dam with its statistics, on two ranks", "8 million unknowns in 300 s and 20 GB",
        f"{unknowns:,} unknowns", unknowns >= 8e6 and run.seconds <= 300 and run.megabytes <= 20000, cost(run))
    forecast_row(bench, "that dam", run, deck, *settings)

    deck = ROOT / "inputs" / "solid-beam.yaml"
    settings = (f"mesh={{file: '{bench.mesh(ROOT / 'meshes' / 'beam3d.geo', 'beam', h=0.99)}'}}", "failure=null",
                "materials.concrete.damage.regularization=crack-band", "steps.stop_at_force_ratio=0.98", *BARE)
    run = bench.run(deck, *settings)
    forces = run.column("force")
    row("a solid beam with a crack band, past its peak", "500,000 unknowns in 1800 s",
        f"{run.summary['mesh']['unknowns']:,} unknowns", forces[-1] < max(forces) and run.seconds <= 1800, cost(run))
    forecast_row(bench, "that beam", run, deck, *settings)


def many_ranks(bench: Bench) -> None:
    print("\n| ranks | force against one rank | Krylov iterations | most halo points | most neighbour ranks | "
          "imbalance: points, averaging | messages and reductions a rank and iteration | most MB a rank |\n"
          "|---|---|---|---|---|---|---|---|")
    alone: list[float] = []
    for ranks in (1, 4, 16, 64):
        run = bench.run(REFERENCE / "notched-3d.yaml", *BARE, ranks=ranks, options=["-log_view"])
        alone = alone or run.column("force")
        work = run.summary["work"]
        change = max(abs(force / first - 1) for force, first in zip(run.column("force"), alone))
        messages, reductions = (float(re.findall(rf"MPI {name}:\s+(\S+)", run.output)[0]) / work["krylov_iterations"]
                                for name in ("(?:Messages|Msg Count)", "Reductions"))
        print(f"| {ranks} | {change:.0e} | {work['krylov_iterations']:.0f} | {work['most_halo_points']:.0f} | "
              f"{work['most_neighbour_ranks']:.0f} | {work['point_imbalance']:.2f}, {work['averaging_imbalance']:.2f} "
              f"| {messages:.0f}, {reductions:.0f} | {work['most_memory_bytes'] / 1e6:.0f} |", flush=True)


SECTIONS: list[Callable[[Bench], None]] = [against_oofem, block, failure, constant_loads, line_of_sight, overheads,
                                           boundary, two_ranks, kernel, tenfold, dams, bricks, large_runs,
                                           random_fields, many_ranks]

if __name__ == "__main__":
    by_name = {section.__name__: section for section in SECTIONS}
    if not set(sys.argv[2:]) <= set(by_name):
        sys.exit(f"The sections are: {' '.join(by_name)}")
    print("| case | target | result | measured |\n|---|---|---|---|")
    for chosen in sys.argv[2:] or by_name:
        by_name[chosen](Bench(Path(sys.argv[1]).resolve()))
