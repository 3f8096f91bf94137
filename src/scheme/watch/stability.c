#include "scheme/watch/stability.h"

#include "mesh/simplex.h"
#include "transport/tracks/feet.h"

/* The logarithm of the growth of noise, over a whole run, that is worth a warning. */
static const double MOST_GROWTH = 3;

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

gslg_status stability_of_order(const Outlook *outlook, int64_t step, bool *given,
                               gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = outlook->setting;
  const gslg_options *options = &setting->options;
  if (*given || options->order != 2 || options->feet != GSLG_FEET_EULER)
    return GSLG_OK;
  double *mismatch, growth = 0;
  ALLOCATE(&scratch, mismatch, setting->space.mesh->vertex_count);
  TRY(measure_mismatch(outlook->flow, (double)step * options->step, mismatch, error));
  for (int f = 0; f < outlook->families->count; f++)
    growth = fmax(growth, growth_per_step(setting, &outlook->families->items[f], mismatch));
  if (growth * (double)MAX(options->expected_steps, 2 * step) < MOST_GROWTH)
    return GSLG_OK;
  return WARN_ONCE(outlook->warnings, given,
                   "with the step %g and so little diffusion, order 2 with Euler's feet is "
                   "unstable in this flow; use rk4 feet, scheme: auto, or a shorter step",
                   options->step);
}

/* A mode grows by half the volume that its cell's image lacks, for as long as it stays there, and
 * is damped about a quarter as much as a spike. */
static double growth_in_cell(const Outlook *outlook, const double *ends, CellIndex cell) {
  const Space *space = &outlook->setting->space;
  const Mesh *mesh = space->mesh;
  const Simplex feet = simplex_at(mesh->dimension, mesh_cell(mesh, cell), ends);
  const double lack = 1 - simplex_volume(mesh->dimension, feet) / space->volume[cell],
               size = pow(space->volume[cell], 1.0 / mesh->dimension);
  double damping = INFINITY;
  for (int c = 0; c <= mesh->dimension; c++)
    if (distance(mesh->dimension, feet.corner[c], simplex_of_cell(mesh, cell).corner[c]) > size)
      return 0;
  for (int f = 0; f < outlook->families->count; f++)
    damping = fmin(damping, family_damping(outlook->setting, &outlook->families->items[f],
                                           space_dofs(space, cell)[0]));
  return lack / 2 - damping / 4;
}

gslg_status stability_of_map(const Outlook *outlook, gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = outlook->setting;
  const gslg_options *options = &setting->options;
  Feet feet;
  feet_init(&feet, &scratch, &setting->space, options->feet, 0, NULL);
  TRY(feet_update(&feet, outlook->flow, options->step, options->step, error));
  CellIndex worst = 0;
  double most = 0;
  for (CellIndex cell = 0; cell < setting->space.mesh->cell_count; cell++) {
    const double growth = growth_in_cell(outlook, feet_ends(&feet), cell);
    worst = growth > most ? cell : worst;
    most = fmax(most, growth);
  }
  if (options->form != GSLG_FORM_ADVECTIVE || most * (double)options->expected_steps < MOST_GROWTH)
    return GSLG_OK;
  return WARN_ONCE(outlook->warnings, NULL,
                   "the affine feet take too little fluid to the cells near %s, and there is too "
                   "little diffusion to damp the noise that this feeds: the run may be unstable; "
                   "use scheme: auto",
                   mesh_phrase_cell(setting->space.mesh, worst).text);
}
