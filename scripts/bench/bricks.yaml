title: Cantilever block of hexahedra under its own weight
mesh: {file: bricks.geo}
model: {type: solid}
materials:
  concrete: {young: 30000, poisson: 0.2, density: 2.4e-9}
supports:
  - {region: wall, ux: 0, uy: 0, uz: 0}
loads:
  - {type: gravity, acceleration: [0, 0, -9810]}
