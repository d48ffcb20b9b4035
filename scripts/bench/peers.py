"""Gives the reference cases to other programs, and reads their answers back to show that they solved the same case."""
import re
import sys
from pathlib import Path
from typing import Any

import meshio
import numpy as np
import yaml  # type: ignore[import]

from timing import Timing, measure


def group_nodes(mesh: Any, name: str) -> list[int]:
    """Numbered from 1."""
    return sorted({int(node) + 1 for block, members in zip(mesh.cells, mesh.cell_sets[name])
                   for node in block.data[members].flat})


def words(values: Any) -> str:
    return " ".join(str(value) for value in values)


def oofem_input(deck: dict[str, Any], mesh: Any) -> list[str]:
    solid, steps = deck["model"]["type"] == "solid", deck["steps"]["count"]
    concrete = deck["materials"]["concrete"]
    damage, held = concrete["damage"], [*deck["supports"], *deck["loads"]]
    # OOFEM's brick starts with its top face, and runs the other way round.
    cells = mesh.cells_dict["hexahedron"][:, [4, 7, 6, 5, 0, 3, 2, 1]] if solid else mesh.cells_dict["triangle"]
    lines = ["oofem.out", deck["title"],
             f"StaticStructural nsteps {steps} rtolf 1e-5 maxiter 2000 initialguess 1 stiffmode 1 manrmsteps 20 "
             "lstype 3 smtype 7 nmodules 0",
             f"domain {'3d' if solid else '2dPlaneStress'}",
             f"OutputManager tstep_all dofman_output {{{words(group_nodes(mesh, 'punch'))}}}",
             f"ndofman {len(mesh.points)} nelem {len(cells)} ncrosssect 1 nmat 1 nbc {len(held)} nic 0 nltf 1 "
             f"nset {len(held) + 1}"]
    lines += [f"node {tag} coords 3 {words(x)}" for tag, x in enumerate(mesh.points, 1)]
    element = "LSpace" if solid else "TrPlaneStress2d"
    lines += [f"{element} {tag} nodes {len(nodes)} {words(nodes + 1)} mat 1" for tag, nodes in enumerate(cells, 1)]
    lines += [f"SimpleCS 1 thick {deck['model'].get('thickness', 1)} material 1 set 1",
              f"idmnl1 1 d 0 talpha 0 E {concrete['young']} n {concrete['poisson']} equivstraintype 4 damlaw 0 "
              f"e0 {damage['tensile_strength'] / concrete['young']} ef {damage['failure_strain']} "
              f"maxomega 0.9999999 wft 1 r {concrete['nonlocal']['length']}"]
    for tag, entry in enumerate(held, 1):
        axes = [axis for axis in (1, 2, 3) if f"u{' xyz'[axis]}" in entry]
        lines.append(f"BoundaryCondition {tag} loadTimeFunction 1 set {tag + 1} dofs {len(axes)} {words(axes)} "
                     f"values {len(axes)} {words(entry['u' + ' xyz'[axis]] for axis in axes)}")
    lines += [f"PiecewiseLinFunction 1 t 2 0 {steps} f(t) 2 0 1", f"Set 1 elementranges {{(1 {len(cells)})}}"]
    for tag, entry in enumerate(held, 2):
        nodes = group_nodes(mesh, entry["region"])
        lines.append(f"Set {tag} nodes {len(nodes)} {words(nodes)}")
    return lines


def oofem(program: str, deck_path: Path, folder: Path) -> tuple[Timing, float]:
    """Secant iteration with CHOLMOD, its fastest setting for these beams. Also gives the largest force."""
    deck = yaml.safe_load(deck_path.read_text())
    mesh = meshio.read(deck_path.parent / deck["mesh"]["file"], "gmsh")
    (folder / "oofem.in").write_text("\n".join(oofem_input(deck, mesh)) + "\n")
    timing = measure([program, "-f", "oofem.in", "-mat_type", "seqaij", "-ksp_type", "preonly", "-pc_type", "cholesky",
                      "-pc_factor_mat_solver_type", "cholmod"], folder)
    punch = set(group_nodes(mesh, "punch"))
    steps = (folder / "oofem.out").read_text().split("Output for time")
    reactions = [re.findall(r"Node\s+(\d+)\s+iDof\s+2\s+reaction\s+(\S+)", step) for step in steps]
    return timing, max(-sum(float(value) for node, value in step if int(node) in punch) for step in reactions)


def calculix(mesh_path: Path, folder: Path) -> tuple[Timing, float]:
    """The cantilever block with the iterative solver, its faster one. Also gives the largest deflection."""
    mesh = meshio.read(mesh_path, "gmsh")
    lines = ["*NODE", *(f"{tag}, {x:.12g}, {y:.12g}, {z:.12g}" for tag, (x, y, z) in enumerate(mesh.points, 1)),
             "*ELEMENT, TYPE=C3D10, ELSET=BODY",
             *(", ".join(map(str, [tag, *nodes + 1])) for tag, nodes in enumerate(mesh.cells_dict["tetra10"], 1)),
             "*NSET, NSET=WALL", *map(str, group_nodes(mesh, "wall")),
             "*NSET, NSET=TIP", *map(str, group_nodes(mesh, "tip")),
             "*MATERIAL, NAME=CONCRETE", "*ELASTIC", "30000, 0.2", "*DENSITY", "2.4e-9",
             "*SOLID SECTION, ELSET=BODY, MATERIAL=CONCRETE", "*BOUNDARY", "WALL, 1, 3",
             "*STEP", "*STATIC, SOLVER=ITERATIVE CHOLESKY", "*DLOAD", "BODY, GRAV, 9810, 0, 0, -1",
             "*NODE PRINT, NSET=TIP", "U", "*END STEP"]
    (folder / "block.inp").write_text("\n".join(lines) + "\n")
    timing = measure(["ccx", "block"], folder)
    rows = [line.split() for line in (folder / "block.dat").read_text().splitlines()]
    return timing, max(-float(row[3]) for row in rows if len(row) == 4)


def fenicsx(mesh_path: Path, folder: Path) -> tuple[Timing, float]:
    """The same block, timed on a second run, when its forms are compiled."""
    mesh = meshio.read(mesh_path, "gmsh")
    corners, cells = np.unique(mesh.cells_dict["tetra10"][:, :4], return_inverse=True)
    np.savez(folder / "block.npz", points=mesh.points[corners], cells=cells.reshape(-1, 4))
    timings = [measure([sys.executable, Path(__file__).with_name("fenicsx_block.py")], folder) for _ in range(2)]
    return timings[1], float(timings[1].output.split()[-1])
