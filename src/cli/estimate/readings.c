#include "estimate/readings.h"

#include "case/probes.h"
#include "output/names.h"

/* The end alone would not do: by then a pulse may have left. A field costs more to read. */
enum { FIELD_MOMENTS = 8, CURVE_MOMENTS = 1024 };

static Quantity *append(Readings *readings, QuantityKind kind, int species, int index) {
  static const double unit_weight = 1;
  const int most = kind == QUANTITY_FIELD ? FIELD_MOMENTS : CURVE_MOMENTS;
  Quantity *quantity = &readings->quantities[readings->count++];
  *quantity = (Quantity){.kind = kind,
                         .species = species,
                         .index = index,
                         .moments = readings->shared < most ? (int)readings->shared : most,
                         .width = 1,
                         .weights = &unit_weight};
  return quantity;
}

static gslg_status list_quantities(Readings *readings, const Model *model, int species,
                                   gslg_error *error) {
  Pool *pool = &readings->pool;
  append(readings, QUANTITY_FIELD, species, 0)->name = "field";
  for (int i = 0; i < model->spec->output.probe_count; i++) {
    Quantity *probe = append(readings, QUANTITY_PROBE, species, i);
    ALLOCATE_TEXT(pool, probe->name, "probe_%d", i + 1);
  }
  for (int i = 0; i < model->info.boundaries; i++) {
    Quantity *outflow = append(readings, QUANTITY_OUTFLOW, species, i);
    const char *name;
    TRY(boundary_name(pool, model, i, &name, error));
    ALLOCATE_TEXT(pool, outflow->name, "outflow_%s", name);
  }
  append(readings, QUANTITY_OUTFLOW, species, -1)->name = "outflow";
  return GSLG_OK;
}

gslg_status readings_create(Readings *readings, const Model *model, int64_t shared,
                            gslg_error *error) {
  const Case *spec = model->spec;
  const int each = spec->output.probe_count + model->info.boundaries + 2;
  readings->shared = shared;
  CALLOCATE(&readings->pool, readings->quantities, spec->species_count * each);
  for (int i = 0; i < spec->species_count; i++)
    if (!spec->species[i].terms[GSLG_EXACT])
      TRY(list_quantities(readings, model, i, error));
  return readings->count > 0 ? probes_place(model, &readings->probes, error) : GSLG_OK;
}

gslg_status readings_add_level(Readings *readings, const Model *model, const gslg_solver *solver,
                               int64_t steps, gslg_error *error) {
  if (readings->level_count == 0 && readings->count > 0)
    TRY(cloud_scatter(&readings->pool, model, solver, &readings->cloud, error));
  for (int i = 0; i < readings->count; i++) {
    Quantity *quantity = &readings->quantities[i];
    if (quantity->kind == QUANTITY_FIELD) {
      quantity->width = readings->cloud.count;
      quantity->weights = readings->cloud.weights;
    }
    quantity->taken = 0;
    CALLOCATE(&readings->pool, quantity->levels[readings->level_count],
              quantity->width * (size_t)quantity->moments);
  }
  readings->stride = steps / readings->shared;
  readings->level_count++;
  return GSLG_OK;
}

static gslg_status take(const Readings *readings, Quantity *quantity, const gslg_solver *solver,
                        gslg_error *error) {
  double *numbers =
      quantity->levels[readings->level_count - 1] + quantity->width * (size_t)quantity->taken++;
  if (quantity->kind == QUANTITY_OUTFLOW)
    return gslg_solver_get_outflow(solver, quantity->species, quantity->index, numbers, error);
  const double *points = quantity->kind == QUANTITY_FIELD ? readings->cloud.xyz
                                                          : readings->probes + 3 * quantity->index;
  return gslg_solver_probe(solver, quantity->species, quantity->width, points, numbers, error);
}

gslg_status readings_take(Readings *readings, const gslg_solver *solver, int64_t step,
                          gslg_error *error) {
  for (int i = 0; i < readings->count; i++) {
    Quantity *quantity = &readings->quantities[i];
    const int64_t due = (quantity->taken + 1) * readings->shared / quantity->moments;
    if (step == due * readings->stride)
      TRY(take(readings, quantity, solver, error));
  }
  return GSLG_OK;
}

void readings_clear(Readings *readings) {
  pool_clear(&readings->pool);
  *readings = (Readings){0};
}
