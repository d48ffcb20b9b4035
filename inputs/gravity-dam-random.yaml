title: Gravity dam, 80 m high, with concrete of random strength
units: {length: m, force: N}
mesh: {file: ../meshes/gravity-dam.geo, parameters: {h: 1}}
model: {type: plane-strain, thickness: 1, cuts: [far_rock]}
materials:
  concrete:
    young: 30.0e+9
    poisson: 0.2
    density: 2400
    compressive_strength: 20.0e+6
    damage: {tensile_strength: 1.6e+6, fracture_energy: 250, regularization: crack-band, closure: true}
    # The strength of a point scatters by 15%, and is alike over about one lift.
    statistics: {modulus: 24, graft_probability: 1.0e-3, cov: 0.15, correlation_length: 2}
  rock: {young: 15.0e+9, poisson: 0.2}
joints:
  base: {region: base, tensile_strength: 1.0e+6, fracture_energy: 100, cohesion: 1.5e+6, friction_angle: 45}
supports:
  - {region: far_rock, ux: 0, uy: 0}
loads:
  - {type: gravity, region: concrete, acceleration: [0, -9.81], constant: true, stage: 1}
  # The reservoir is filled to 72 m, and then rises until the dam collapses.
  - type: hydrostatic
    region: upstream
    unit_weight: 9810
    level: 72
    rise: 1
    stage: 2
    enters_cracks: true
    tailwater: {region: downstream, level: 6}
    uplift: {joints: [base], drains: {distance: 10, efficiency: 0.67}}
gauges:
  crest: {type: displacement, region: crest, direction: x}
failure:
  # The tolerance is a share of the water's depth: 0.003 of 80 m is 24 cm.
  collapse: {model: random-field, probabilities: [1.0e-6], tolerance: 0.003}
