#include "scheme/steady/newton.h"

enum { MOST_ROUNDS = 300 };

/* tau, in the mean time that the equations give a node: at first, and at most. Rounding gives what
 * they leave open an error of 1e-16 of that. */
static const double LONG = 1e9, LONGEST = 1e12;

/* A change, as a part of the largest value, that is done with; and a value that is as good as 0. */
static const double SETTLED = 1e-11, NOISE = 1e-6;

/* The part of its terms below which a residual is rounding. */
static const double ROUNDING = 1e-15;

/* A round that leaves more than this part of the change needs a new matrix. */
static const double SLOW = 0.3;

typedef struct {
  const Coupling *coupling;
  Jacobian jacobian;
  double *phi, *residuals, *made;
  double *rhs, *change; /* [unknown][member] */
  double scale[GSLG_MAX_SPECIES];
} Search;

/* The largest change of a round. */
typedef struct {
  double part, amount;
  DofIndex dof;
  int member;
} Move;

static const bool *fixed_of(const Coupling *coupling, int member) {
  return families_find(coupling->families, coupling->members[member])->is_fixed;
}

/* At a place in an array [unknown][member]. */
static double *value_of(const Search *search, Offset at) {
  const Coupling *coupling = search->coupling;
  return &search->phi[at / coupling->size * coupling->setting->width +
                      coupling->members[at % coupling->size]];
}

/* Also gives the sum of the free residuals' sizes, or 0 if each member's is rounding. */
static gslg_status find_residuals(Search *search, double *size, gslg_error *error) {
  const Coupling *coupling = search->coupling;
  const Setting *setting = coupling->setting;
  const Offset count = setting->space.dof_count;
  double *values = search->change;
  bool is_rounding = true;
  *size = 0;
  for (int m = 0; m < coupling->size; m++) {
    const Equations *equations = &coupling->equations[m];
    const bool *is_fixed = fixed_of(coupling, m);
    double *residual = search->residuals + m * count;
    for (Offset i = 0; i < count; i++)
      values[i] = search->phi[i * setting->width + coupling->members[m]];
    sparse_multiply(&equations->matrix, 1, 1, values, residual, setting->space.team);
    double terms = 0, sum = 0;
    for (DofIndex i = 0; i < count; i++)
      for (Offset e = equations->matrix.start[i]; e < equations->matrix.start[i + 1]; e++)
        terms += fabs(equations->matrix.value[e] * values[equations->matrix.column[e]]);
    search->made[m] = 0;
    if (equations->weights.rows > 0 && !search->jacobian.is_inert) {
      TRY(jacobian_sample_source(&search->jacobian, m, search->phi, values, error));
      sparse_multiply_add(&equations->weights, -1, 1, values, residual, setting->space.team);
      for (Offset i = 0; i < count; i++)
        search->made[m] += setting->plain.integral[i] * values[i];
    }
    for (Offset i = 0; i < count; i++) {
      residual[i] -= equations->load[i];
      sum += fabs(search->rhs[i * coupling->size + m] = is_fixed[i] ? 0 : -residual[i]);
    }
    is_rounding &= sum <= ROUNDING * terms;
    *size += sum;
  }
  *size = is_rounding ? 0 : *size;
  return GSLG_OK;
}

/* A species that is nearly absent takes its scale from the others. */
static void find_scales(Search *search) {
  const Coupling *coupling = search->coupling;
  const Setting *setting = coupling->setting;
  double largest = 0;
  for (int m = 0; m < coupling->size; m++) {
    Survey survey;
    block_survey(setting, NULL, search->phi + coupling->members[m], setting->width, 1, &survey);
    largest = fmax(largest, search->scale[m] = fmax(-survey.min, survey.max));
  }
  for (int m = 0; m < coupling->size; m++)
    search->scale[m] = largest > 1e-200 ? fmax(search->scale[m], 1e-3 * largest) : 1e-200;
}

/* Rate laws often have another root, or a pole, below zero; so a value comes near that first. */
static Move apply_change(Search *search) {
  const Coupling *coupling = search->coupling;
  const Offset count = coupling->setting->space.dof_count, size = coupling->size;
  for (Offset at = 0; at < count * size; at++) {
    double *value = value_of(search, at);
    const bool is_wary = search->jacobian.is_nonlinear && *value > NOISE * search->scale[at % size];
    *value =
        is_wary ? fmax(*value + search->change[at], *value / 100) : *value + search->change[at];
  }
  find_scales(search);
  Move move = {0};
  for (Offset at = 0; at < count * size && !isnan(move.part); at++) {
    const double part = fabs(search->change[at]) / search->scale[at % size];
    if (!(part <= move.part))
      move = (Move){part, search->change[at], (DofIndex)(at / size), (int)(at % size)};
  }
  return move;
}

static gslg_status refuse(const Search *search, Move move, gslg_error *error) {
  const Coupling *coupling = search->coupling;
  const char *name = coupling->setting->problem->species[coupling->members[move.member]].name;
  const Phrase place = space_phrase_dof(&coupling->setting->space, move.dof);
  if (search->jacobian.is_nonlinear)
    return FAIL(
        GSLG_SOLVE_FAILED,
        "no steady state was found: '%s' does not settle near %s; if its reactions have one, "
        "give an initial value near it, or step towards it",
        name, place.text);
  return FAIL(GSLG_BAD_INPUT,
              "there is no steady state: '%s' %s for ever near %s, since no inlet, boundary "
              "condition or reaction balances what is %s there",
              name, move.amount > 0 ? "rises" : "falls", place.text,
              move.amount > 0 ? "added" : "taken");
}

/* Zero is a poor guess for a nonlinear rate, whose slope there may be steep enough to throw values
 * beyond its pole. The state without reactions is a better one, if there is such a state. */
static gslg_status improve_zero_guess(Search *search, int *factorisations, gslg_error *error) {
  const Coupling *coupling = search->coupling;
  const Offset size = coupling->size, count = coupling->setting->space.dof_count * size;
  Jacobian *jacobian = &search->jacobian;
  double before, after;
  for (Offset at = 0; at < count; at++)
    if (*value_of(search, at) != 0 && !fixed_of(coupling, (int)(at % size))[at / size])
      return GSLG_OK;
  jacobian->is_inert = true;
  TRY(find_residuals(search, &before, error));
  TRY(jacobian_factorise(jacobian, search->phi, LONG, 1, error));
  ++*factorisations;
  TRY(lu_solve(&jacobian->lu, search->rhs, search->change, error));
  for (Offset at = 0; at < count; at++)
    *value_of(search, at) += search->change[at];
  TRY(find_residuals(search, &after, error));
  for (Offset at = 0; !(after <= 1e-3 * before) && at < count; at++)
    if (!fixed_of(coupling, (int)(at % size))[at / size])
      *value_of(search, at) = 0;
  jacobian->is_inert = false;
  return GSLG_OK;
}

/* Where a reaction grows, a long step would leap to a state that is unstable. So the steps start
 * short, and lengthen only while the residual falls. */
static gslg_status iterate(Search *search, int *factorisations, gslg_error *error) {
  Jacobian *jacobian = &search->jacobian;
  double length = LONG, caution = 1, residual, last_residual = INFINITY;
  Move move = {0}, last = {INFINITY, INFINITY};
  bool renew = true;
  if (jacobian->is_nonlinear)
    TRY(improve_zero_guess(search, factorisations, error));
  find_scales(search);
  for (int round = 0; round < MOST_ROUNDS; round++) {
    TRY(find_residuals(search, &residual, error));
    if (residual == 0 || (round > 0 && move.part <= SETTLED))
      return GSLG_OK;
    caution *= round > 0 && residual < last_residual ? fmax(1.5, last_residual / residual) : 1;
    last_residual = residual;
    if (renew) {
      TRY(jacobian_factorise(jacobian, search->phi, length, caution, error));
      ++*factorisations;
    }
    TRY(lu_solve(&jacobian->lu, search->rhs, search->change, error));
    move = apply_change(search);
    const bool is_slow = !(fabs(move.amount) <= SLOW * fabs(last.amount));
    const bool is_stuck = is_slow && !jacobian->is_nonlinear && !jacobian->is_cautious;
    if (is_slow && move.part <= NOISE && !jacobian->is_cautious &&
        !(fabs(move.amount) < 0.9 * fabs(last.amount)))
      move.part = 0;
    else if (!isfinite(move.part) || (is_stuck && length >= LONGEST))
      break;
    length = is_stuck || round == MOST_ROUNDS / 4 ? LONGEST : length;
    renew = is_slow || jacobian->is_cautious;
    last = is_stuck ? (Move){INFINITY, INFINITY} : move;
  }
  return refuse(search, move, error);
}

gslg_status newton_solve(const Coupling *coupling, double *phi, double *residuals, double *made,
                         int *factorisations, gslg_error *error) {
  SCRATCH(scratch);
  const size_t size = (size_t)coupling->setting->space.dof_count * coupling->size;
  Search search = {coupling};
  search.phi = phi;
  search.residuals = residuals;
  search.made = made;
  ALLOCATE(&scratch, search.rhs, size);
  ALLOCATE(&scratch, search.change, size);
  gslg_status status = jacobian_build(&search.jacobian, coupling, error);
  if (status == GSLG_OK)
    status = iterate(&search, factorisations, error);
  jacobian_clear(&search.jacobian);
  return status;
}
