#include "solver/linear/preconditioner.h"

#include <petscksp.h>

#include "base/memory.h"
#include "solver/linear/coarse_level.h"
#include "solver/linear/corner_interpolation.h"
#include "solver/linear/options.h"
#include "solver/linear/substructures.h"

/* The most unknowns for which a factorisation is the first choice. A softening run applies each factorisation hundreds
   of times, so it can afford a larger one. */
static const double PLANE_DIRECT_LIMIT     = 3e6;
static const double SOFTENING_DIRECT_LIMIT = 1.2e5;
static const double ELASTIC_DIRECT_LIMIT   = 2e4;

/* Multigrid stalls on thin plates and shells, whose factors are small. It gives way to a factorisation after
   STALL_ITERATIONS up to the first number of unknowns, and after MOST_ITERATIONS up to the second on each rank. */
static const double EARLY_FALLBACK_LIMIT = 1.5e5;
static const double FALLBACK_LIMIT       = 5e5;
enum { STALL_ITERATIONS = 200, MOST_ITERATIONS = 3000 };

/* A factorisation gains five digits an iteration, so it can afford to keep a uniform strain uniform to rounding. */
static const double DIRECT_TOLERANCE = 1e-12;

/* A solution is good if its true residual is this small against the load, or if one step of iterative refinement
   changes it by no more than this share. Rounding keeps the residual of a slender body large. */
static const double KRYLOV_TOLERANCE     = 1e-8;
static const double RESIDUAL_TOLERANCE   = 1e-4;
static const double REFINEMENT_TOLERANCE = 1e-4;

/* Of a renewal, in Krylov iterations. */
enum { FACTORISATION_COST = 25, MULTIGRID_COST = 15 };

struct WlPreconditioner {
  const WlModel *model;
  const WlBatches *batches;
  const bool *fixed;
  int held_count;
  int *held; /* the owned unknowns that are fixed */
  WlSolverOptions options;
  char *own_option; /* one that the strategy has set, or NULL */
  bool chosen_by_user, renewed_for_damage;
  WlStrategy strategy;
  WlNumbering numbering;
  WlSubstructures *substructures; /* NULL unless they do the factorisation */
  WlCoarseLevel *coarse_level;    /* NULL unless it is on aggregates */
  WlSecant secant;                /* as last renewed, less the shift */
  double *diagonal;               /* of the stiffness; 1 unless it is needed for smoothing */
  double *motion, *forces;        /* work */
  Mat stiffness;                  /* applied with no matrix */
  Mat assembled;  /* on all nodes or on the corners; with substructures, a shell that only has the size */
  Mat aggregated; /* the stiffness of the coarse level */
  KSP solver;
  Vec in, out;
};

static double total_unknowns(const WlModel *model)
{
  return (double)model->dimension * (double)model->part.total_nodes;
}

static PetscErrorCode is_option_given(const char *prefix, const char *name, bool *chosen)
{
  PetscFunctionBeginUser;
  PetscBool plain;
  PetscBool prefixed;
  PetscCall(PetscOptionsHasName(NULL, NULL, name, &plain));
  PetscCall(PetscOptionsHasName(NULL, prefix, name, &prefixed));
  *chosen = plain || prefixed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_choose_strategy(const WlModel *model, const char *prefix, WlStrategy *strategy)
{
  PetscFunctionBeginUser;
  bool quadratic = false;
  for (int cell = 0; cell < model->part.mesh.cell_count; cell++)
    quadratic |= wl_cell_info(model->part.mesh.kinds[cell])->order > 1;
  PetscCall(wl_any(model->comm, &quadratic));
  bool named;
  bool coarse_named;
  PetscCall(is_option_given(prefix, "-mg_coarse_pc_type", &coarse_named));
  PetscCall(is_option_given(prefix, "-pc_type", &named));

  const double unknowns    = total_unknowns(model);
  const double solid_limit = model->softens ? SOFTENING_DIRECT_LIMIT : ELASTIC_DIRECT_LIMIT;
  const double affordable  = model->dimension == 2 ? PLANE_DIRECT_LIMIT : solid_limit;
  const bool aggregates    = model->dimension == 3 && model->deck->joint_count == 0;
  if (!named && unknowns <= affordable) *strategy = WL_FACTORISATION;
  else if (!named && !quadratic && aggregates) *strategy = WL_AGGREGATES;
  else if (named || !quadratic) *strategy = WL_MULTIGRID;
  else if (unknowns / 6 <= affordable) *strategy = WL_CORNERS_FACTORISED;
  else *strategy = aggregates && !coarse_named ? WL_CORNERS_AGGREGATES : WL_CORNERS_MULTIGRID;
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
  const int *held = self->held;
  const int count = wl_owned_unknowns(self->model);
  PetscCall(PetscArraycpy(self->motion, in, count));
  for (int k = 0; k < self->held_count; k++) self->motion[held[k]] = 0;
  wl_remove_held_normals(self->model, self->motion);
  PetscCall(wl_part_spread(&self->model->part, self->model->dimension, self->motion));
  PetscCall(wl_secant_apply(self->batches, &self->secant, self->motion, self->forces));
  PetscCall(PetscArraycpy(out, self->forces, count));
  for (int k = 0; k < self->held_count; k++) out[held[k]] = self->diagonal[held[k]] * in[held[k]];
  wl_remove_held_normals(self->model, out);
  wl_rollers_add_diagonal(&self->model->rollers, self->model->part.owned_nodes, self->diagonal, in, out);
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

static bool smooths_without_matrix(WlStrategy strategy)
{
  return wl_is_on_corners(strategy) || strategy == WL_AGGREGATES;
}

/* Makes `pc` smooth with Chebyshev's polynomials over a level with the stiffness `coarse`, and then names the
   preconditioner of that level. It takes over `interpolation`. */
static PetscErrorCode add_level(Mat interpolation, Mat coarse, PC *pc)
{
  PetscFunctionBeginUser;
  PetscCall(PCSetType(*pc, PCMG));
  PetscCall(PCMGSetLevels(*pc, 2, NULL));
  PetscCall(PCMGSetGalerkin(*pc, PC_MG_GALERKIN_NONE));
  PetscCall(PCMGSetInterpolation(*pc, 1, interpolation));
  PetscCall(MatDestroy(&interpolation));

  KSP level;
  PC level_pc;
  PetscCall(PCMGGetSmoother(*pc, 1, &level));
  PetscCall(KSPSetType(level, KSPCHEBYSHEV));
  PetscCall(KSPSetTolerances(level, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 2));
  PetscCall(KSPChebyshevEstEigSet(level, 0, 0.1, 0, 1.1));
  PetscCall(KSPGetPC(level, &level_pc));
  PetscCall(PCSetType(level_pc, PCJACOBI));

  PetscCall(PCMGGetCoarseSolve(*pc, &level));
  PetscCall(KSPSetOperators(level, coarse, coarse));
  PetscCall(KSPGetPC(level, pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Aggregates have many neighbours already, and merging those of the neighbours too nearly doubles the iterations. This
   takes an option, as GAMG forgets PCGAMGSetAggressiveLevels when it reads its options. */
static PetscErrorCode coarsen_gently(WlPreconditioner *self, PC pc)
{
  PetscFunctionBeginUser;
  const char *prefix;
  PetscBool given;
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_gamg_aggressive_coarsening", &given));
  if (given) PetscFunctionReturn(PETSC_SUCCESS);
  self->own_option = wl_format("-%spc_gamg_aggressive_coarsening", prefix);
  PetscCall(PetscOptionsSetValue(NULL, self->own_option, "0"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode use_levels(WlPreconditioner *self, PC pc)
{
  PetscFunctionBeginUser;
  Mat interpolation;
  if (wl_is_on_corners(self->strategy)) {
    PetscCall(wl_corner_interpolation(&self->numbering, &interpolation));
    PetscCall(add_level(interpolation, self->assembled, &pc));
  }
  if (self->coarse_level) {
    PetscCall(wl_coarse_level_interpolation(self->coarse_level, &interpolation));
    PetscCall(add_level(interpolation, self->aggregated, &pc));
  }
  if (self->strategy == WL_CORNERS_FACTORISED) PetscCall(use_factorisation(self, pc));
  else PetscCall(use_multigrid(pc));
  /* An elastic solid of linear cells gains as much in the setup as it loses in iterations. */
  if (self->coarse_level && (self->assembled || self->model->softens)) PetscCall(coarsen_gently(self, pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool can_fall_back(const WlPreconditioner *self)
{
  return !self->chosen_by_user && self->strategy != WL_FACTORISATION &&
         total_unknowns(self->model) <= FALLBACK_LIMIT * wl_rank_count(self->model->comm);
}

static PetscErrorCode create_solver(WlPreconditioner *self)
{
  PetscFunctionBeginUser;
  PC pc;
  const bool gives_way_early = can_fall_back(self) && total_unknowns(self->model) <= EARLY_FALLBACK_LIMIT;
  PetscCall(KSPCreate(self->model->comm, &self->solver));
  PetscCall(KSPSetOptionsPrefix(self->solver, self->options.prefix));
  PetscCall(KSPSetType(self->solver, KSPCG));
  PetscCall(KSPSetNormType(self->solver, KSP_NORM_UNPRECONDITIONED));
  const double tolerance = self->strategy == WL_FACTORISATION ? DIRECT_TOLERANCE : KRYLOV_TOLERANCE;
  PetscCall(KSPSetTolerances(self->solver, tolerance, 0, 1 / KRYLOV_TOLERANCE,
                             gives_way_early ? STALL_ITERATIONS : MOST_ITERATIONS));
  PetscCall(KSPSetOperators(self->solver, self->stiffness,
                            smooths_without_matrix(self->strategy) ? self->stiffness : self->assembled));
  PetscCall(KSPGetPC(self->solver, &pc));
  if (smooths_without_matrix(self->strategy)) PetscCall(use_levels(self, pc));
  else if (self->strategy == WL_FACTORISATION) PetscCall(use_factorisation(self, pc));
  else PetscCall(use_multigrid(pc));
  PetscCall(PCSetUseAmat(pc, PETSC_FALSE));
  PetscCall(KSPSetFromOptions(self->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the matrix and the solver of a strategy. The matrix is empty, as if every point were fully damaged. */
static PetscErrorCode adopt_strategy(WlPreconditioner *self, WlStrategy strategy)
{
  PetscFunctionBeginUser;
  const WlModel *model = self->model;
  self->strategy       = strategy;
  wl_secant_empty(model, &self->secant);
  for (int i = 0; i < wl_local_unknowns(model); i++) self->diagonal[i] = 1;
  PetscCall(wl_numbering_create(model, self->fixed, wl_is_on_corners(strategy), &self->numbering));
  if (wl_is_factorised(strategy)) PetscCall(wl_substructures_create(&self->numbering, &self->substructures));
  const PetscInt rows = model->dimension * self->numbering.owned_nodes;
  if (strategy == WL_AGGREGATES || strategy == WL_CORNERS_AGGREGATES)
    PetscCall(wl_coarse_level_create(&self->numbering, &self->coarse_level, &self->aggregated));
  if (self->substructures)
    PetscCall(MatCreateShell(model->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, NULL, &self->assembled));
  else if (strategy != WL_AGGREGATES) PetscCall(wl_stiffness_create(&self->numbering, &self->assembled));
  PetscCall(create_solver(self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode drop_strategy(WlPreconditioner *self)
{
  PetscFunctionBeginUser;
  if (self->own_option) PetscCall(PetscOptionsClearValue(NULL, self->own_option));
  free(self->own_option);
  self->own_option = NULL;
  PetscCall(KSPDestroy(&self->solver));
  PetscCall(MatDestroy(&self->assembled));
  PetscCall(MatDestroy(&self->aggregated));
  PetscCall(wl_substructures_destroy(&self->substructures));
  PetscCall(wl_coarse_level_destroy(&self->coarse_level));
  wl_numbering_free(&self->numbering);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_preconditioner_create(const WlBatches *batches, const bool *fixed, const char *prefix,
                                        WlPreconditioner **created)
{
  PetscFunctionBeginUser;
  const WlModel *model   = batches->model;
  const int owned        = wl_owned_unknowns(model);
  const int local        = wl_local_unknowns(model);
  WlPreconditioner *self = *created = WL_NEW(WlPreconditioner, 1);
  *self                             = (WlPreconditioner){.model    = model,
                                                         .batches  = batches,
                                                         .fixed    = fixed,
                                                         .diagonal = WL_NEW(double, local),
                                                         .motion   = WL_NEW(double, local),
                                                         .forces   = WL_NEW(double, local)};
  size_t capacity                   = 0;
  for (int i = 0; i < owned; i++) {
    if (!fixed[i]) continue;
    WL_RESERVE(self->held, capacity, self->held_count + 1);
    self->held[self->held_count++] = i;
  }
  PetscCall(MatCreateShell(model->comm, owned, owned, PETSC_DETERMINE, PETSC_DETERMINE, self, &self->stiffness));
  PetscCall(MatShellSetOperation(self->stiffness, MATOP_MULT, (void (*)(void))multiply));
  PetscCall(MatShellSetOperation(self->stiffness, MATOP_GET_DIAGONAL, (void (*)(void))get_diagonal));
  PetscCall(MatSetOption(self->stiffness, MAT_SPD, PETSC_TRUE));
  PetscCall(MatSetOption(self->stiffness, MAT_SPD_ETERNAL, PETSC_TRUE));
  PetscCall(MatCreateVecs(self->stiffness, &self->in, &self->out));

  WlStrategy strategy;
  PetscCall(wl_solver_options_create(prefix, &self->options));
  PetscCall(is_option_given(prefix, "-pc_type", &self->chosen_by_user));
  PetscCall(wl_choose_strategy(model, prefix, &strategy));
  PetscCall(adopt_strategy(self, strategy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_preconditioner_destroy(WlPreconditioner **preconditioner)
{
  PetscFunctionBeginUser;
  WlPreconditioner *old = *preconditioner;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(drop_strategy(old));
  PetscCall(MatDestroy(&old->stiffness));
  PetscCall(VecDestroy(&old->in));
  PetscCall(VecDestroy(&old->out));
  PetscCall(wl_solver_options_destroy(&old->options));
  wl_secant_free(&old->secant);
  free(old->held);
  free(old->diagonal);
  free(old->motion);
  free(old->forces);
  free(old);
  *preconditioner = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The matrix that is filled. */
static Mat filled_matrix(const WlPreconditioner *self)
{
  if (self->substructures) return wl_substructures_matrix(self->substructures);
  return self->assembled ? self->assembled : self->aggregated;
}

PetscErrorCode wl_preconditioner_renew(WlPreconditioner *self, const WlSecant *secant, double shift)
{
  PetscFunctionBeginUser;
  const WlNumbering *numbering =
      self->substructures ? wl_substructures_numbering(self->substructures) : &self->numbering;
  self->renewed_for_damage |= secant != NULL;
  PetscCall(wl_secant_update(numbering, secant, shift, &self->secant, filled_matrix(self)));
  if (self->substructures) PetscCall(wl_substructures_factorise(self->substructures));
  if (smooths_without_matrix(self->strategy)) PetscCall(wl_secant_diagonal(self->model, &self->secant, self->diagonal));
  PetscCall(MatAssemblyBegin(self->stiffness, MAT_FINAL_ASSEMBLY)); /* marks it as changed */
  PetscCall(MatAssemblyEnd(self->stiffness, MAT_FINAL_ASSEMBLY));
  PetscCall(KSPSetUp(self->solver));
  PetscCall(KSPSetUpOnBlocks(self->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_preconditioner_reset(WlPreconditioner *self)
{
  PetscFunctionBeginUser;
  if (!self->renewed_for_damage) PetscFunctionReturn(PETSC_SUCCESS);
  wl_secant_empty(self->model, &self->secant);
  if (self->assembled) PetscCall(MatZeroEntries(filled_matrix(self)));
  if (self->aggregated) PetscCall(MatZeroEntries(self->aggregated));
  PetscCall(wl_preconditioner_renew(self, NULL, 0));
  self->renewed_for_damage = false;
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
  wl_remove_held_normals(self->model, displacement);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves K out = in. The true residual has the last word, whatever solver the options chose. */
static PetscErrorCode solve_and_check(WlPreconditioner *self, bool *solved)
{
  PetscFunctionBeginUser;
  Vec residual;
  PetscReal load_norm;
  PetscReal residual_norm;
  KSPConvergedReason reason;
  PetscCall(KSPSolve(self->solver, self->in, self->out));
  PetscCall(KSPGetConvergedReason(self->solver, &reason));
  PetscCall(VecDuplicate(self->in, &residual));
  PetscCall(MatResidual(self->stiffness, self->in, self->out, residual));
  PetscCall(VecNorm(residual, NORM_2, &residual_norm));
  PetscCall(VecNorm(self->in, NORM_2, &load_norm));
  *solved = residual_norm <= RESIDUAL_TOLERANCE * load_norm && (reason > 0 || !can_fall_back(self));
  if (!*solved && reason > 0 && residual_norm < load_norm) {
    PetscReal correction_norm;
    PetscReal solution_norm;
    PetscCall(KSPSolve(self->solver, residual, residual));
    PetscCall(KSPGetConvergedReason(self->solver, &reason));
    PetscCall(VecAXPY(self->out, 1, residual));
    PetscCall(VecNorm(residual, NORM_2, &correction_norm));
    PetscCall(VecNorm(self->out, NORM_2, &solution_norm));
    *solved = reason > 0 && correction_norm <= REFINEMENT_TOLERANCE * solution_norm;
  }
  PetscCall(VecDestroy(&residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode fall_back_on_factorisation(WlPreconditioner *self)
{
  PetscFunctionBeginUser;
  WlSecant secant = self->secant;
  self->secant    = (WlSecant){0};
  PetscCall(PetscInfo(NULL, "Multigrid has stalled; falling back on a factorisation\n"));
  PetscCall(drop_strategy(self));
  PetscCall(adopt_strategy(self, WL_FACTORISATION));
  PetscCall(wl_preconditioner_renew(self, &secant, 0));
  wl_secant_free(&secant);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *other_cause(const WlPreconditioner *self)
{
  if (self->chosen_by_user) return "a PETSc option may not suit it";
  if (self->strategy == WL_FACTORISATION) return "it may be too slender for double precision";
  return "it may be too thin for multigrid, and need `-pc_type cholesky`";
}

PetscErrorCode wl_preconditioner_solve(WlPreconditioner *self, const double *forces, double *displacement)
{
  PetscFunctionBeginUser;
  bool solved;
  PetscCall(VecPlaceArray(self->in, forces));
  PetscCall(VecPlaceArray(self->out, displacement));
  PetscCall(solve_and_check(self, &solved));
  if (!solved && can_fall_back(self)) {
    PetscCall(fall_back_on_factorisation(self));
    PetscCall(solve_and_check(self, &solved));
  }
  PetscCall(VecResetArray(self->in));
  PetscCall(VecResetArray(self->out));
  for (int i = 0; i < wl_owned_unknowns(self->model); i++)
    if (self->fixed[i]) displacement[i] = 0;
  wl_remove_held_normals(self->model, displacement);
  if (!solved)
    WL_RAISE(self->model->comm, WL_BAD_INPUT,
             "%s: the elastic problem could not be solved; a part of the body may be a mechanism, joined at one node "
             "or edge only and short of supports, or %s",
             self->model->deck->path, other_cause(self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_preconditioner_correct(WlPreconditioner *self, double share, double *residual)
{
  PetscFunctionBeginUser;
  KSPConvergedReason reason;
  PetscReal usual;
  PetscCall(VecPlaceArray(self->out, residual));
  PetscCall(KSPGetTolerances(self->solver, &usual, NULL, NULL, NULL));
  PetscCall(KSPSetTolerances(self->solver, share, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSolve(self->solver, self->out, self->out));
  PetscCall(KSPGetConvergedReason(self->solver, &reason));
  PetscCall(KSPSetTolerances(self->solver, usual, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  if (reason < 0) PetscCall(VecZeroEntries(self->out));
  PetscCall(VecResetArray(self->out));
  for (int k = 0; k < self->held_count; k++) residual[self->held[k]] = 0;
  wl_remove_held_normals(self->model, residual);
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool wl_preconditioner_is_direct(const WlPreconditioner *self)
{
  return self->strategy == WL_FACTORISATION;
}

const WlSecant *wl_preconditioner_secant(const WlPreconditioner *self)
{
  return &self->secant;
}

double wl_preconditioner_renewal_cost(const WlPreconditioner *self)
{
  return self->strategy == WL_FACTORISATION ? FACTORISATION_COST : MULTIGRID_COST;
}
