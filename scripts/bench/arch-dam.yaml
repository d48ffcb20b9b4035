title: Arch dam whose right bank moves away by 4.5 mm
units: {length: m, force: N}
mesh: {file: ../../meshes/arch-dam.geo, parameters: {h: 4}}
model: {type: solid, cuts: [left_bank, right_bank, bed, ends]}
materials:
  concrete:
    young: 30.0e+9
    poisson: 0.2
    density: 2400
    nonlocal: {kernel: gauss, length: 0.3}
    damage: {law: exponential, tensile_strength: 1.7e+6, fracture_energy: 500, regularization: crack-band}
    statistics: {modulus: 24, scale: 4.0e+6, rve_size: 0.3, graft_probability: 1.0e-3, cov: 0.15}
  rock: {young: 10.0e+9, poisson: 0.25}
supports:
  - {region: left_bank, ux: 0}
  - {region: ends, uy: 0}
  - {region: bed, uz: 0}
loads:
  - {type: gravity, region: concrete, acceleration: [0, 0, -9.81], constant: true}
  - {type: hydrostatic, region: upstream, level: 45, unit_weight: 9810, constant: true}
  - {type: displacement, region: right_bank, ux: 0.0045}
steps: {count: 9}
gauges:
  crest: {type: displacement, region: crest, direction: y}
failure:
  weibull: {model: nonlocal}
