title: Arch dam, 60 m high, in winter under rising water
units: {length: m, force: N}
mesh: {file: ../meshes/arch-dam.geo, parameters: {h: 7, half: 1}}
model: {type: solid, symmetry: [middle], cuts: [right_bank, bed, ends]}
regions:
  crown: {point: [0, 0, 60]}
materials:
  # It stays elastic here. With a damage law and `closure` it cracks, and the run takes many times as long.
  concrete:
    young: 30.0e+9
    poisson: 0.2
    density: 2400
    thermal_expansion: 1.0e-5
    compressive_strength: 35.0e+6
  rock: {young: 15.0e+9, poisson: 0.25}
joints:
  contact: {region: contact, cohesion: 0.7e+6, friction_angle: 45}
supports:
  - {region: [right_bank, bed, ends], normal: 0}
loads:
  - {type: gravity, region: concrete, acceleration: [0, 0, -9.81], constant: true, stage: 1}
  # The reservoir is filled to 57 m. After the winter has come, it rises until the dam slides down the valley.
  - type: hydrostatic
    region: upstream
    unit_weight: 9810
    level: 57
    rise: 1
    stage: 2
    uplift: {joints: [contact], drains: {distance: 3, efficiency: 0.67}}
  # Degrees below the temperature at which the arch was closed.
  - {type: temperature, region: concrete, faces: {upstream: -3, downstream: -8}, constant: true, stage: 3}
steps: {control: arc-length, count: 20}
gauges:
  crest: {type: displacement, region: crown, direction: y}
