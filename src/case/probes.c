#include "case/probes.h"

#include "case/point.h"
#include "mesh/locator.h"

static gslg_status refuse_outside(const gslg_mesh_info *info, const CasePoint *probe,
                                  gslg_error *error) {
  const gslg_status status = REFUSE(probe->node, "the probe lies outside the mesh; move it inside");
  for (int k = 0; k < info->dimension; k++) {
    const int axis = info->axes[k];
    error_extend(error, "%s %c from %g to %g", k == 0 ? " (the mesh spans" : ",", 'x' + axis,
                 info->low[axis], info->high[axis]);
  }
  error_extend(error, ")");
  return status;
}

gslg_status probes_place(const Model *model, const double **xyz, gslg_error *error) {
  const CasePoint *probes = model->spec->output.probes;
  const int count = model->spec->output.probe_count;
  double *points;
  CALLOCATE(&model->spec->pool, points, 3 * count);
  *xyz = points;
  if (count == 0)
    return GSLG_OK;
  for (int i = 0; i < count; i++)
    TRY(point_in_space(&model->info, &probes[i], &points[3 * i], error));
  SCRATCH(scratch);
  Locator locator;
  Location location;
  TRY(locator_build(&scratch, model->mesh, model->mesh->team, &locator, error));
  for (int i = 0; i < count; i++)
    if (!locator_place(&locator, &points[3 * i], &location))
      return refuse_outside(&model->info, &probes[i], error);
  return GSLG_OK;
}
