title: "A deck with every kind of entry"
units: {length: mm, force: N, time: s}
mesh: {file: ../geometries/two_blocks.geo, parameters: {cells: 2}, scale: 100}
model: {type: plane-strain, thickness: 50, symmetry: [left], cuts: right}
materials:
  soft: &concrete
    young: 37000
    poisson: 0.2
    density: 2.4e-9
    nonlocal: {kernel: bell, length: 10, line_of_sight: true, boundary: distance, boundary_ratio: 0.5}
    damage: {law: bilinear, tensile_strength: 3.9, fracture_energy: 0.1, knee_stress_ratio: 0.2, area_ratio: 2}
    statistics: {modulus: 24, scale: 4.2, rve_size: 10, graft_probability: 1.0e-3, cov: 0.2, threshold: 0}
  stiff:
    <<: *concrete
    region: [hard]
    damage: {law: smooth, tensile_strength: 3, peak_strain: 2.0e-4, equivalent_strain: modified-mises,
             compression_ratio: 8, regularization: crack-band}
imperfections:
  - {region: soft, factor: 0.99}
sections:
  cut: {through: [50, 0], normal: [1, 0.1], region: soft, friction_angle: 40, cohesion: 1}
supports:
  - {region: bottom, uy: 0}
loads:
  - {type: displacement, region: right, ux: 0.1}
  - {type: force, region: top, value: [0, -10]}
  - {type: traction, region: joint, value: [1, 0]}
  - {type: pressure, region: joint, value: 1, gradient: [0, -0.01], pushes: soft}
  - {type: hydrostatic, region: right, level: 50, up: [0, 1], unit_weight: 9.81e-6, constant: true}
  - {type: gravity, acceleration: [0, -9810], constant: true}
steps: {count: 5, control: gauge, gauge: gap, target: 0.1, stop_at_force_ratio: 0.2, branch: stable}
gauges:
  gap: {type: opening, from: left, to: right, direction: x}
  sag: {type: displacement, region: top, direction: "y"}
  heel: {type: stress, region: pin, component: yy}
  bearing: {type: reaction, region: bottom, direction: "y"}
nominal: {size: 100, coefficient: 1, force: whole}
load_measure: {name: overflow, unit: m}
stability: false
failure:
  weibull: {model: nonlocal, averaging: strain, tolerance: 0.01, exclude: top, exclude_radius: 5, origins: 10, seed: 2}
  finite: {model: chain, averaging: boundary-layer, approximation: taylor, probabilities: [1.0e-6, 0.5]}
lifetime: {failure: finite, load_factor: 0.3, exponent: 20, loading_rate: 0.01, times: [1.0e+6], temperature: 300,
           reference_temperature: 293, activation_temperature: 5000}
reliability: {failure: finite, load: {distribution: gumbel, mean: 0.3, cov: 0.15}, factors: [{mean: 1, cov: 0.1}]}
size_effect: {parameter: cells, sizes: [2, 4, 8], extrapolate: [100]}
output: {every: 2}
