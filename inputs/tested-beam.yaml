# Half of a notched beam, with a test to compare with and to fit. The material's numbers are first guesses.
# The test is synthetic: young 33000, tensile_strength 3.4 and fracture_energy 0.11, with noise, loops and a slack start.
title: A beam and its test
units: {length: mm, force: N}
mesh: {file: ../meshes/notched-half-beam.geo, parameters: {depth: 100, h: 3}}
model: {type: plane-stress, thickness: 50, symmetry: ligament}
materials:
  concrete:
    young: 28000
    poisson: 0.2
    nonlocal: {kernel: bell, length: 12, boundary: distance}
    damage: {tensile_strength: 3, fracture_energy: 0.15}
supports:
  - {region: ligament, ux: 0}
  - {region: support, uy: 0}
loads:
  - {type: force, region: punch, value: [0, -1000]}
gauges:
  cmod: {type: displacement, region: mouth, direction: x}
steps: {control: gauge, gauge: cmod, target: 0.1, count: 30}
stability: false
tests:
  - {file: tested-beam.csv, x: cmod, x_factor: 2}
