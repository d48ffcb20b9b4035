"""Makes meshes with Gmsh, and edits them in MSH 2.2."""
import subprocess
from dataclasses import dataclass

import numpy as np

from harness import ENVIRONMENT


def gmsh(geometry, path, *options, **parameters):
    numbers = [word for name, value in parameters.items() for word in ("-setnumber", name, str(value))]
    subprocess.run(["gmsh", geometry, "-3", "-v", "1", *numbers, *options, "-o", path], check=True,
                   env={**ENVIRONMENT, "OMPI_MCA_ess_singleton_isolated": "1"})
    return path


@dataclass
class Element:
    type: int
    group: int
    nodes: list


@dataclass
class Mesh:
    names: list
    nodes: dict
    elements: list

    @classmethod
    def read(cls, path):
        lines = path.read_text().splitlines()

        def section(name):
            return lines[lines.index(f"${name}") + 2:lines.index(f"$End{name}")]

        nodes = {int(tag): np.array(x, float) for tag, *x in map(str.split, section("Nodes"))}
        rows = [list(map(int, line.split())) for line in section("Elements")]
        return cls(section("PhysicalNames"), nodes, [Element(row[1], row[3], row[3 + row[2]:]) for row in rows])

    def write(self, path):
        nodes = [f"{tag} {x:.17g} {y:.17g} {z:.17g}" for tag, (x, y, z) in self.nodes.items()]
        elements = [f"{tag} {e.type} 2 {e.group} {e.group} {' '.join(map(str, e.nodes))}"
                    for tag, e in enumerate(self.elements, 1)]
        lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
        for name, rows in (("PhysicalNames", self.names), ("Nodes", nodes), ("Elements", elements)):
            lines += [f"${name}", str(len(rows)), *rows, f"$End{name}"]
        path.write_text("\n".join(lines) + "\n")
        return path

    def move(self, function):
        self.nodes = {tag: function(x) for tag, x in self.nodes.items()}

    def renumber(self, random):
        """Gives the nodes sparse tags, and shuffles the nodes and the elements."""
        tags = dict(zip(self.nodes, 1 + random.choice(10**9, len(self.nodes), replace=False)))
        self.nodes = {tags[tag]: self.nodes[tag] for tag in random.permutation(list(self.nodes))}
        self.elements = [Element(e.type, e.group, [tags[node] for node in e.nodes])
                         for e in random.permutation(self.elements)]

    def node_at(self, *x):
        return min(self.nodes, key=lambda tag: np.linalg.norm(self.nodes[tag][:len(x)] - x))
