#include "case/probes.h"

#include <math.h>

#include "case/point.h"

/* Only a solver can find a point. This one has nothing to factorise, so that a stray probe is
 * refused before the long part of the set-up. */
static gslg_status create_finder(const Model *model, gslg_solver **solver, gslg_error *error) {
  const gslg_options options = {.step = 1,
                                .cache = GSLG_CACHE_OFF,
                                .linear = GSLG_LINEAR_CG,
                                .threads = model->spec->options.threads};
  gslg_problem *problem;
  TRY(gslg_problem_create(model->mesh, &problem, error));
  gslg_status status = gslg_problem_add_species(problem, "phi", NULL, error);
  if (status == GSLG_OK)
    status = gslg_solver_create(problem, &options, solver, error);
  gslg_problem_destroy(problem);
  return status;
}

static gslg_status refuse_outside(const gslg_mesh_info *info, const CasePoint *probe,
                                  gslg_error *error) {
  const gslg_status status = REFUSE(probe->node, "the probe lies outside the mesh; move it inside");
  for (int k = 0; k < info->dimension; k++) {
    const int axis = info->axes[k];
    error_extend(error, "%s %c from %g to %g", k == 0 ? " (the mesh spans" : ",", "xyz"[axis],
                 info -> low[axis], info -> high[axis]);
  }
  error_extend(error, ")");
  return status;
}

gslg_status probes_place(const Model *model, const double **xyz, gslg_error *error) {
  const CasePoint *probes = model->spec->output.probes;
  const int count = model->spec->output.probe_count;
  double *points, *values;
  CALLOCATE(&model->spec->pool, points, 3 * count);
  CALLOCATE(&model->spec->pool, values, count);
  *xyz = points;
  if (count == 0)
    return GSLG_OK;
  for (int i = 0; i < count; i++)
    TRY(point_in_space(&model->info, &probes[i], &points[3 * i], error));
  LOCAL_SOLVER(finder);
  TRY(create_finder(model, &finder, error));
  TRY(gslg_solver_probe(finder, 0, (size_t)count, points, values, error));
  for (int i = 0; i < count; i++)
    if (isnan(values[i]))
      return refuse_outside(&model->info, &probes[i], error);
  return GSLG_OK;
}
