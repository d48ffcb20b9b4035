# weaklink size-effect notched-series.yaml
# Each size is meshed anew and loaded to its peak. The peaks follow the type 2 law.
title: Notched beams from 100 to 1600 mm deep
units: {length: mm, force: N}
mesh: {file: ../meshes/notched-half-beam.geo, parameters: {depth: 100}}
model: {type: plane-stress, thickness: 50, symmetry: [ligament]}
materials:
  concrete:
    young: 37000
    poisson: 0.2
    nonlocal: {kernel: bell, length: 10}   # `boundary: distance` fits tests better, but needs finer cells at the notch
    damage: {law: linear, tensile_strength: 3.9, failure_strain: 0.001}
supports:
  - {region: support, uy: 0}
loads:
  - {type: displacement, region: punch, uy: -0.05}
steps: {count: 25}
gauges:
  half_opening: {type: displacement, region: mouth, direction: x}
nominal: {size: 100, coefficient: 7.5}    # 1.5 PS/(bD^2), from the force on the half
stability: false
size_effect: {parameter: depth, sizes: [100, 200, 400, 800, 1600], extrapolate: [5000]}
output: {every: 0}
