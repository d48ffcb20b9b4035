title: Plate with a round hole, pulled until it cracks
units: {length: mm, force: N}
mesh: {file: hole.geo}
model: {type: plane-stress, thickness: 20}
materials:
  concrete:
    young: 37000
    poisson: 0.2
    nonlocal: {kernel: bell, length: 10}
    damage: {law: exponential, tensile_strength: 3.9, failure_strain: 0.002, equivalent_strain: rankine}
supports:
  - {region: left, ux: 0, uy: 0}
loads:
  - {type: displacement, region: right, ux: 0.016}
steps: {count: 15}
