# The arch and its RVE size follow Le and Bazant (2012). The concrete's strength is a typical one, not a measured one.
title: Malpasset dam, a slice one metre high, as its abutment slips
units: {length: m, force: MN}
mesh: {file: ../meshes/malpasset.geo}
model: {type: plane-stress, thickness: 1, cuts: [abutments]}
materials:
  concrete:
    young: 30000
    poisson: 0.2
    statistics: {modulus: 24, scale: 4.0, rve_size: 0.28, graft_probability: 1.0e-3, cov: 0.2}
supports:
  - {region: left_hinge, ux: 0, uy: 0}
  - {region: right_hinge, uy: 0}
loads:
  - {type: displacement, region: right_hinge, ux: 0.1}
# The bending stress at the crown, 6 force rise / depth^2, with a rise of 55.72 m.
nominal: {size: 6.78, coefficient: 49.31}
failure:
  chain: {model: chain, averaging: boundary-layer}
