# With rve_size and length a thousand times smaller, the block is a thousand times larger against its RVE.
title: Cantilever block with a nonlocal and a chain entry
mesh: {file: ../../tests/reference/block.geo, parameters: {h: 7}}
model: {type: solid}
materials:
  concrete:
    young: 30000
    poisson: 0.2
    density: 2.4e-9
    nonlocal: {kernel: gauss, length: 10}
    statistics: {modulus: 24, scale: 4.0, rve_size: 10, graft_probability: 1.0e-3, cov: 0.2}
supports:
  - {region: wall, ux: 0, uy: 0, uz: 0}
loads:
  - {type: gravity, acceleration: [0, 0, -9810]}
failure:
  nonlocal: {model: nonlocal}
  chain: {model: chain}
output: {every: 0}
