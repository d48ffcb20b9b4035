#include "solver/preconditioner.h"

#include <petscksp.h>

#include "base/memory.h"
#include "solver/substructures.h"

struct WlPreconditioner {
  const WlModel *model;
  const WlBatches *batches;
  WlStrategy strategy;
  WlNumbering numbering;
  WlSubstructures *substructures; /* NULL unless they do the factorisation */
  double *damage;                 /* as last renewed, less the shift */
  double *diagonal;               /* of the stiffness; 1 unless it is needed for smoothing */
  double *motion, *forces;        /* work */
  Mat stiffness;                  /* applied with no matrix */
  Mat assembled; /* on all nodes or on the corners; with substructures, a shell that only has the size */
  KSP solver;
  Vec in, out;
};

PetscErrorCode wl_choose_strategy(const WlModel *model, WlStrategy *strategy)
{
  PetscFunctionBeginUser;
  bool quadratic = false;
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++)
    quadratic |= wl_cell_info(model->part.mesh.kinds[cell])->order > 1;
  PetscCall(wl_any(model->comm, &quadratic));
  PetscBool named;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-pc_type", &named));

  /* A softening run applies each factorisation hundreds of times, so it can afford a larger one. */
  const double unknowns   = (double)model->dimension * (double)model->part.total_nodes;
  const double affordable = model->dimension == 2 ? 3e6 : model->softens ? 1.2e5 : 2e4;
  if (!named && unknowns <= affordable) *strategy = WL_FACTORISATION;
  else if (named || !quadratic) *strategy = WL_MULTIGRID;
  else *strategy = unknowns / 6 <= affordable ? WL_CORNERS_FACTORISED : WL_CORNERS_MULTIGRID;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode multiply(Mat stiffness, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  WlPreconditioner *self;
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(MatShellGetContext(stiffness, &self));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  const bool *fixed = self->numbering.fixed;
  const int count   = wl_owned_unknowns(self->model);
  for (int i = 0; i < count; i++) self->motion[i] = fixed[i] ? 0 : in[i];
  PetscCall(wl_part_spread(&self->model->part, self->model->dimension, self->motion));
  PetscCall(wl_secant_forces(self->batches, self->model->softens ? self->damage : NULL, self->motion, self->forces));
  for (int i = 0; i < count; i++) out[i] = fixed[i] ? self->diagonal[i] * in[i] : self->forces[i];
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode get_diagonal(Mat stiffness, Vec diagonal)
{
  PetscFunctionBeginUser;
  WlPreconditioner *self;
  PetscScalar *out;
  PetscCall(MatShellGetContext(stiffness, &self));
  PetscCall(VecGetArrayWrite(diagonal, &out));
  PetscCall(PetscArraycpy(out, self->diagonal, wl_owned_unknowns(self->model)));
  PetscCall(VecRestoreArrayWrite(diagonal, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_substructures(PC pc, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  WlSubstructures *substructures;
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(PCShellGetContext(pc, &substructures));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(wl_substructures_solve(substructures, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode use_factorisation(const WlPreconditioner *self, PC pc)
{
  PetscFunctionBeginUser;
  if (self->substructures) {
    PetscCall(PCSetType(pc, PCSHELL));
    PetscCall(PCShellSetName(pc, "Cholesky by substructures"));
    PetscCall(PCShellSetContext(pc, self->substructures));
    PetscFunctionReturn(PCShellSetApply(pc, solve_substructures));
  }
  PetscCall(PCSetType(pc, PetscDefined(HAVE_MUMPS) ? PCCHOLESKY : PCGAMG));
  PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode use_multigrid(PC pc)
{
  PetscFunctionBeginUser;
  PetscCall(PCSetType(pc, PCGAMG));
  PetscCall(PCGAMGSetCoarseEqLim(pc, 1000));
  PetscCall(PCGAMGSetReuseInterpolation(pc, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode use_corner_level(WlPreconditioner *self, PC pc)
{
  PetscFunctionBeginUser;
  Mat interpolation;
  PetscCall(PCSetType(pc, PCMG));
  PetscCall(PCMGSetLevels(pc, 2, NULL));
  PetscCall(PCMGSetGalerkin(pc, PC_MG_GALERKIN_NONE));
  PetscCall(wl_corner_interpolation(&self->numbering, &interpolation));
  PetscCall(PCMGSetInterpolation(pc, 1, interpolation));
  PetscCall(MatDestroy(&interpolation));

  KSP level;
  PC level_pc;
  PetscCall(PCMGGetSmoother(pc, 1, &level));
  PetscCall(KSPSetType(level, KSPCHEBYSHEV));
  PetscCall(KSPSetTolerances(level, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 2));
  PetscCall(KSPChebyshevEstEigSet(level, 0, 0.1, 0, 1.1));
  PetscCall(KSPGetPC(level, &level_pc));
  PetscCall(PCSetType(level_pc, PCJACOBI));

  PetscCall(PCMGGetCoarseSolve(pc, &level));
  PetscCall(KSPSetOperators(level, self->assembled, self->assembled));
  PetscCall(KSPGetPC(level, &level_pc));
  if (self->strategy == WL_CORNERS_FACTORISED) PetscCall(use_factorisation(self, level_pc));
  else PetscCall(use_multigrid(level_pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode create_solver(WlPreconditioner *self)
{
  PetscFunctionBeginUser;
  PC pc;
  PetscCall(KSPCreate(self->model->comm, &self->solver));
  PetscCall(KSPSetType(self->solver, KSPCG));
  PetscCall(KSPSetNormType(self->solver, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(self->solver, 1e-8, 0, 1e8, 3000));
  PetscCall(KSPSetOperators(self->solver, self->stiffness,
                            wl_is_on_corners(self->strategy) ? self->stiffness : self->assembled));
  PetscCall(KSPGetPC(self->solver, &pc));
  if (wl_is_on_corners(self->strategy)) PetscCall(use_corner_level(self, pc));
  else if (self->strategy == WL_FACTORISATION) PetscCall(use_factorisation(self, pc));
  else PetscCall(use_multigrid(pc));
  PetscCall(PCSetUseAmat(pc, PETSC_FALSE));
  PetscCall(KSPSetFromOptions(self->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_preconditioner_create(const WlBatches *batches, const bool *fixed, WlPreconditioner **created)
{
  PetscFunctionBeginUser;
  const WlModel *model = batches->model;
  const int owned = wl_owned_unknowns(model), local = wl_local_unknowns(model);
  WlPreconditioner *self = *created = WL_NEW(WlPreconditioner, 1);
  *self                             = (WlPreconditioner){.model    = model,
                                                         .batches  = batches,
                                                         .damage   = WL_NEW(double, model->point_count),
                                                         .diagonal = WL_NEW(double, local),
                                                         .motion   = WL_NEW(double, local),
                                                         .forces   = WL_NEW(double, local)};
  for (int point = 0; point < model->point_count; point++) self->damage[point] = 1; /* an empty matrix */
  for (int i = 0; i < local; i++) self->diagonal[i] = 1;
  PetscCall(wl_choose_strategy(model, &self->strategy));
  PetscCall(wl_numbering_create(model, fixed, wl_is_on_corners(self->strategy), &self->numbering));
  if (wl_is_factorised(self->strategy)) PetscCall(wl_substructures_create(&self->numbering, &self->substructures));
  const PetscInt rows = model->dimension * self->numbering.owned_nodes;
  if (self->substructures)
    PetscCall(MatCreateShell(model->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, NULL, &self->assembled));
  else PetscCall(wl_stiffness_create(&self->numbering, &self->assembled));

  PetscCall(MatCreateShell(model->comm, owned, owned, PETSC_DETERMINE, PETSC_DETERMINE, self, &self->stiffness));
  PetscCall(MatShellSetOperation(self->stiffness, MATOP_MULT, (void (*)(void))multiply));
  PetscCall(MatShellSetOperation(self->stiffness, MATOP_GET_DIAGONAL, (void (*)(void))get_diagonal));
  PetscCall(MatSetOption(self->stiffness, MAT_SPD, PETSC_TRUE));
  PetscCall(MatSetOption(self->stiffness, MAT_SPD_ETERNAL, PETSC_TRUE));
  PetscCall(MatCreateVecs(self->stiffness, &self->in, &self->out));
  PetscCall(create_solver(self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_preconditioner_destroy(WlPreconditioner **preconditioner)
{
  PetscFunctionBeginUser;
  WlPreconditioner *old = *preconditioner;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPDestroy(&old->solver));
  PetscCall(MatDestroy(&old->stiffness));
  PetscCall(MatDestroy(&old->assembled));
  PetscCall(VecDestroy(&old->in));
  PetscCall(VecDestroy(&old->out));
  PetscCall(wl_substructures_destroy(&old->substructures));
  wl_numbering_free(&old->numbering);
  free(old->damage), free(old->diagonal), free(old->motion), free(old->forces), free(old);
  *preconditioner = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_preconditioner_renew(WlPreconditioner *self, const double *damage, double shift)
{
  PetscFunctionBeginUser;
  /* Only the cells whose damage has changed are assembled again. */
  const WlModel *model = self->model;
  double *factors      = WL_NEW(double, model->point_count);
  for (int point = 0; point < model->point_count; point++) {
    const double wanted = (damage ? damage[point] : 0) * (1 - shift);
    factors[point]      = self->damage[point] - wanted;
    self->damage[point] = wanted;
  }
  if (self->substructures) PetscCall(wl_substructures_add(self->substructures, factors));
  else PetscCall(wl_stiffness_add(&self->numbering, factors, self->assembled));
  if (wl_is_on_corners(self->strategy)) {
    for (int point = 0; point < model->point_count; point++) factors[point] = 1 - self->damage[point];
    PetscCall(wl_stiffness_diagonal(model, factors, self->diagonal));
  }
  free(factors);
  PetscCall(MatAssemblyBegin(self->stiffness, MAT_FINAL_ASSEMBLY)); /* marks it as changed */
  PetscCall(MatAssemblyEnd(self->stiffness, MAT_FINAL_ASSEMBLY));
  PetscCall(KSPSetUp(self->solver));
  PetscCall(KSPSetUpOnBlocks(self->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_preconditioner_apply(WlPreconditioner *self, const double *forces, double *displacement)
{
  PetscFunctionBeginUser;
  PC pc;
  PetscCall(KSPGetPC(self->solver, &pc));
  PetscCall(VecPlaceArray(self->in, forces));
  PetscCall(VecPlaceArray(self->out, displacement));
  PetscCall(PCApply(pc, self->in, self->out));
  PetscCall(VecResetArray(self->in));
  PetscCall(VecResetArray(self->out));
  for (int i = 0; i < wl_owned_unknowns(self->model); i++)
    if (self->numbering.fixed[i]) displacement[i] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_preconditioner_solve(WlPreconditioner *self, const double *forces, double *displacement)
{
  PetscFunctionBeginUser;
  PetscReal load, misfit;
  PetscCall(VecPlaceArray(self->in, forces));
  PetscCall(VecPlaceArray(self->out, displacement));
  PetscCall(KSPSolve(self->solver, self->in, self->out));

  /* The true residual has the last word, whatever solver the options chose. */
  Vec residual;
  PetscCall(VecDuplicate(self->in, &residual));
  PetscCall(MatResidual(self->stiffness, self->in, self->out, residual));
  PetscCall(VecNorm(residual, NORM_2, &misfit));
  PetscCall(VecNorm(self->in, NORM_2, &load));
  PetscCall(VecDestroy(&residual));
  PetscCall(VecResetArray(self->in));
  PetscCall(VecResetArray(self->out));
  for (int i = 0; i < wl_owned_unknowns(self->model); i++)
    if (self->numbering.fixed[i]) displacement[i] = 0;
  if (!(misfit <= 1e-4 * load))
    WL_RAISE(
        self->model->comm, WL_BAD_INPUT,
        "%s: the elastic problem could not be solved; a part of the body may be a mechanism, joined at one node or "
        "edge only and short of supports, or a PETSc option may not suit it",
        self->model->deck->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const double *wl_preconditioner_damage(const WlPreconditioner *self)
{
  return self->damage;
}

double wl_preconditioner_renewal_cost(const WlPreconditioner *self)
{
  return self->strategy == WL_FACTORISATION ? 25 : 15;
}
