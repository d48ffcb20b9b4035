title: Notched beam in three-point bending
units: {length: mm, force: N}
mesh: {file: ../meshes/beam.geo, parameters: {depth: 100, notch: 20, h: 2.5, band: 15}}
model: {type: plane-stress, thickness: 50}
materials:
  concrete:
    young: 37000
    poisson: 0.2
    nonlocal: {kernel: bell, length: 10}   # `boundary: distance` fits tests better, but needs finer cells at the notch
    damage: {law: exponential, tensile_strength: 3.9, fracture_energy: 0.13}
    # The strength scatters by 15% from one 10 mm piece to the next.
    statistics: {modulus: 24, scale: 2.95, graft_probability: 1.0e-3, cov: 0.15, rve_size: 10}
supports:
  - {region: left, ux: 0, uy: 0}
  - {region: right, uy: 0}
loads:
  - {type: displacement, region: punch, uy: -0.12}
steps: {count: 40}
gauges:
  cmod: {type: opening, from: mouth_left, to: mouth_right, direction: x}
nominal: {size: 100, coefficient: 3.75}
failure:
  collapse: {model: random-field, probabilities: [1.0e-6, 0.05]}
