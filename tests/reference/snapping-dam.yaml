title: Koyna-like gravity dam; the load factor is the overflow in metres
units: {length: m, force: N}
mesh: {file: snapping-dam.geo, parameters: {h: 0.5}}
model: {type: plane-strain, thickness: 1, cuts: [far_rock]}
materials:
  concrete:
    young: 25.0e+9
    poisson: 0.2
    density: 2643
    nonlocal: {kernel: bell, length: 0.3}
    damage: {law: exponential, tensile_strength: 1.0e+6, fracture_energy: 200, regularization: crack-band}
    statistics: {modulus: 24, scale: 2.5e+6, rve_size: 0.3}
  rock: {young: 25.0e+9, poisson: 0.2}
supports:
  - {region: far_rock, ux: 0, uy: 0}
loads:
  - {type: gravity, region: concrete, acceleration: [0, -9.81], constant: true}
  - {type: hydrostatic, region: upstream, level: 103, unit_weight: 9810, constant: true}
  # Uplift: a third of the head at the heel, as behind working drains, falling to nothing at the toe.
  - {type: pressure, region: base, pushes: concrete, value: 336810, gradient: [-4811.57, 0], constant: true}
  - {type: pressure, region: upstream, value: 9810}
load_measure: {name: overflow, unit: m}
steps: {control: arc-length, stop_at_force_ratio: 0.5}
gauges:
  crest: {type: displacement, region: crest, direction: x}
failure:
  # The heel cracks under the full reservoir and holds; the dam is lost when a crack starts at its neck.
  neck: {model: nonlocal, exclude: heel, exclude_radius: 25}
