#include "scheme/watch/advice.h"

#include "mesh/simplex.h"
#include "transport/tracks/feet.h"

/* The logarithm of the growth of noise, over a whole run, that is worth a warning. */
static const double MOST_GROWTH = 3;

/* The part of a species that one step may leave unaccounted for. */
static const double MOST_UNSEEN = 0.05;

/* For each vertex, how far one Euler step of twice the length ends from two single ones. */
static gslg_status measure_mismatch(Flow *flow, double t, double *mismatch, gslg_error *error) {
  SCRATCH(scratch);
  const Mesh *mesh = flow->space->mesh;
  const Offset dimension = mesh->dimension, count = mesh->vertex_count;

  const double *now;
  double *before;
  Feet feet;
  feet_init(&feet, &scratch, flow->space, GSLG_FEET_EULER, 0, NULL);
  ALLOCATE(&scratch, before, count * dimension);
  TRY(feet_update(&feet, flow, t, flow->step, error));
  TRY(flow_at_vertices(flow, t, &now, error));
  TRY(flow_at_points(flow, t - flow->step, feet.count, feet_ends(&feet), before, error));
#pragma omp parallel for num_threads(team_size(flow->space->team, count)) schedule(static)
  for (Offset v = 0; v < count; v++)
    mismatch[v] =
        flow->step * distance(mesh->dimension, now + v * dimension, before + v * dimension);
  return GSLG_OK;
}

/* A wave of number k that the two levels bring out of phase by k mismatch grows by 3/4 of the
 * square of that in a step. The waves that grow most have k near 2 degree / h, and are damped about
 * half as much as a spike. Returns the mean over the mesh. */
static double growth_per_step(const Setting *setting, const Family *family,
                              const double *mismatch) {
  const Space *space = &setting->space;
  const Mesh *mesh = space->mesh;
  double sum = 0, volume = 0;
#pragma omp parallel for num_threads(team_size(space->team, mesh->cell_count)) reduction(+ : sum, volume)
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    const double h =
        mesh->dimension == 2 ? sqrt(2 * space->volume[cell]) : cbrt(6 * space->volume[cell]);
    const double phase = 2 * space->element.degree / h * mismatch[mesh_cell(mesh, cell)[0]];
    const double damping = family_damping(setting, family, space_dofs(space, cell)[0]);
    sum += space->volume[cell] * fmax(0, 0.75 * phase * phase - damping / 2);
    volume += space->volume[cell];
  }
  return sum / volume;
}

gslg_status advise_on_feet(Advice *advice, const Setting *setting, const Families *families,
                           Flow *flow, int64_t step, Warnings *warnings, gslg_error *error) {
  SCRATCH(scratch);
  const gslg_options *options = &setting->options;
  const bool is_due = step > 1 && (step & (step - 1)) == 0;
  if (advice->on_feet || !is_due || options->order != 2 || options->feet != GSLG_FEET_EULER)
    return GSLG_OK;
  double *mismatch, growth = 0;
  ALLOCATE(&scratch, mismatch, setting->space.mesh->vertex_count);
  TRY(measure_mismatch(flow, (double)step * options->step, mismatch, error));
  for (int f = 0; f < families->count; f++)
    growth = fmax(growth, growth_per_step(setting, &families->items[f], mismatch));
  if (growth * (double)MAX(options->expected_steps, 2 * step) < MOST_GROWTH)
    return GSLG_OK;
  advice->on_feet = true;
  gslg_error text;
  error_write(&text,
              "with the step %g and so little diffusion, order 2 with Euler's feet is unstable in "
              "this flow; use rk4 feet, or a shorter step",
              options->step);
  return warnings_add(warnings, text.message, error);
}

gslg_status advise_on_outflow(Advice *advice, const Setting *setting, Balance balance, double t,
                              Warnings *warnings, gslg_error *error) {
  const Mesh *mesh = setting->space.mesh;
  double room = 1; /* at least the mesh's volume */
  for (int k = 0; k < mesh->dimension; k++)
    room *= mesh->high[k] - mesh->low[k];
  const double lost = balance.before->mass - balance.after->mass;
  const double amount = fmax(sqrt(room) * fmax(balance.before->l2, balance.after->l2),
                             fabs(balance.after->mass_initial) + fabs(balance.total_outflow));
  if (advice->on_outflow || fabs(lost - balance.outflow) <= MOST_UNSEEN * amount)
    return GSLG_OK;
  advice->on_outflow = true;
  gslg_error text;
  error_write(&text,
              "the step to t = %g loses a mass of %.3g, but counts an outflow of %.3g, which it "
              "samples at its two ends; if you need the outflow, use a shorter step",
              t, lost, balance.outflow);
  return warnings_add(warnings, text.message, error);
}
