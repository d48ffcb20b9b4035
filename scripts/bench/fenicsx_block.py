"""Solves the block of block.npz by conjugate gradients with GAMG and rigid-body modes; prints the deflection."""
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

YOUNG, POISSON, WEIGHT = 30000, 0.2, 2.4e-9 * 9810

arrays = np.load("block.npz")
body = mesh.create_mesh(MPI.COMM_WORLD, arrays["cells"], arrays["points"],
                        ufl.Mesh(ufl.VectorElement("Lagrange", ufl.tetrahedron, 1)))
space = fem.VectorFunctionSpace(body, ("Lagrange", 2))
trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
strain = ufl.sym(ufl.grad(trial))
stress = YOUNG / (1 + POISSON) * (strain + POISSON / (1 - 2 * POISSON) * ufl.tr(strain) * ufl.Identity(3))
wall = fem.dirichletbc(np.zeros(3), fem.locate_dofs_geometrical(space, lambda x: x[0] < 1e-6), space)

matrix = fem.petsc.assemble_matrix(fem.form(ufl.inner(stress, ufl.grad(test)) * ufl.dx), bcs=[wall])
matrix.assemble()
forces = fem.petsc.assemble_vector(fem.form(-WEIGHT * test[2] * ufl.dx))
fem.petsc.set_bc(forces, [wall])
coordinates = PETSc.Vec().createWithArray(space.tabulate_dof_coordinates().ravel(), bsize=3)
matrix.setNearNullSpace(PETSc.NullSpace().createRigidBody(coordinates))

solver = PETSc.KSP().create()
solver.setOperators(matrix)
solver.setType("cg")
solver.getPC().setType("gamg")
solver.setTolerances(rtol=1e-8)
solver.setFromOptions()  # without this GAMG coarsens slowly, and takes five times as long
displacement = forces.duplicate()
solver.solve(forces, displacement)
print(-displacement.array[2::3].min())
