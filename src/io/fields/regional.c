/* A field that is another in each region of a mesh. Each is sampled only at its own points, and on
 * a face between regions they are averaged. */
#include <string.h>

#include "base/hash.h"
#include "base/visit.h"
#include "io/fields/whereabouts.h"
#include "mesh/groups.h"

typedef struct {
  gslg_field *field;
  int *species; /* for each that it names, its number among those of the whole */
} Piece;

typedef struct {
  Mesh *mesh;
  Locator locator;
  int piece_count;
  Piece *pieces;
  int *piece_of; /* by cell; past the last piece where the field is zero */
} Regional;

/* The points of one piece. */
typedef struct {
  Offset count, capacity;
  struct Member {
    Offset point;
    double weight;
  } * members;
  Sampler *sampler; /* NULL if there are none */
} Portion;

/* Adds to the weight of the point if the portion has it already. */
static gslg_status enrol(Pool *pool, Portion *portion, Offset point, double weight,
                         gslg_error *error) {
  if (portion->count == 0 || portion->members[portion->count - 1].point != point) {
    RESERVE(pool, portion->members, portion->capacity, portion->count + 1);
    portion->members[portion->count++] = (struct Member){point, 0};
  }
  portion->members[portion->count - 1].weight += weight;
  return GSLG_OK;
}

static gslg_status bind(Sampler *sampler, const Piece *piece, const double *total, Portion *portion,
                        gslg_error *error) {
  const Offset count = portion->count;
  const Points *all = &sampler->points;
  double *copy;
  ALLOCATE(&sampler->pool, copy, 4 * count);
  for (Offset m = 0; m < count; m++) {
    const Offset p = portion->members[m].point;
    portion->members[m].weight /= total[p];
    for (int k = 0; k < 3; k++)
      copy[k * count + m] = all->coordinate[k][p];
    copy[3 * count + m] = all->time ? all->time[p] : 0;
  }
  const Points own = {
      count, {copy, copy + count, copy + 2 * count}, all->time ? copy + 3 * count : NULL};
  return sampler_add_part(sampler, piece->field, own, &portion->sampler, error);
}

static gslg_status prepare(Sampler *sampler, gslg_error *error) {
  const Regional *regional = sampler->field->state;
  Location *locations;
  Portion *portions;
  double *total, volume;
  TRY(whereabouts_of_all(&regional->locator, sampler, "the field by regions", &locations, error));
  CALLOCATE(&sampler->pool, portions, regional->piece_count);
  CALLOCATE(&sampler->pool, total, sampler->points.count);
  for (Offset p = 0; p < sampler->points.count; p++) {
    Around around;
    around_start(&regional->locator, &locations[p], &around);
    for (CellIndex cell; (cell = around_next(&around, &volume)) >= 0; total[p] += volume)
      if (regional->piece_of[cell] < regional->piece_count)
        TRY(enrol(&sampler->pool, &portions[regional->piece_of[cell]], p, volume, error));
  }
  for (int k = 0; k < regional->piece_count; k++)
    if (portions[k].count > 0)
      TRY(bind(sampler, &regional->pieces[k], total, &portions[k], error));
  pool_release(&sampler->pool, locations);
  pool_release(&sampler->pool, total);
  sampler->prepared = portions;
  return GSLG_OK;
}

/* Where a plane mesh has vectors of both lengths, the whole has x, y and z. */
static bool is_lifted(const Mesh *mesh, int components, int whole) {
  return mesh->dimension == 2 && components == 2 && whole == 3;
}

static gslg_status add_piece(const gslg_field *whole, const Piece *piece, const Portion *portion,
                             double t, const SpeciesValues *species, Values values,
                             gslg_error *error) {
  SCRATCH(scratch);
  const int components = piece->field->components, named = field_species_count(piece->field);
  double *own, *gathered;
  int *columns;
  ALLOCATE(&scratch, own, portion->count * components);
  ALLOCATE(&scratch, gathered, portion->count * named);
  ALLOCATE(&scratch, columns, named);
  for (int k = 0; species && k < named; k++) {
    columns[k] = k;
    for (Offset m = 0; m < portion->count; m++)
      gathered[m * named + k] = species->data[portion->members[m].point * species->stride +
                                              species->column[piece->species[k]]];
  }
  TRY(sampler_evaluate(portion->sampler, t,
                       species ? &(SpeciesValues){gathered, named, columns} : NULL,
                       (Values){own, components}, error));
  const Mesh *mesh = ((const Regional *)whole->state)->mesh;
  for (Offset m = 0; m < portion->count; m++) {
    double lifted[3];
    const double *row = own + m * components;
    if (is_lifted(mesh, components, whole->components)) {
      mesh_vector_to_space(mesh, (double[3]){row[0], row[1]}, lifted);
      row = lifted;
    }
    for (int k = 0; k < whole->components; k++)
      values.data[portion->members[m].point * values.stride + k] +=
          portion->members[m].weight * row[k];
  }
  return GSLG_OK;
}

static gslg_status sample(const Sampler *sampler, double t, const SpeciesValues *species,
                          Values values, gslg_error *error) {
  const Regional *regional = sampler->field->state;
  const Portion *portions = sampler->prepared;
  for (Offset p = 0; p < sampler->points.count; p++)
    memset(values.data + p * values.stride, 0, sampler->field->components * sizeof(double));
  for (int k = 0; k < regional->piece_count; k++)
    if (portions[k].sampler)
      TRY(add_piece(sampler->field, &regional->pieces[k], &portions[k], t, species, values, error));
  return GSLG_OK;
}

static void release(gslg_field *field) {
  Regional *regional = field->state;
  if (!regional)
    return;
  for (int k = 0; k < regional->piece_count; k++)
    gslg_field_destroy(regional->pieces[k].field);
  gslg_mesh_destroy(regional->mesh);
}

static gslg_status adopt(gslg_field *whole, gslg_field *field, gslg_error *error) {
  Regional *regional = whole->state;
  if (field->components != whole->components &&
      !is_lifted(regional->mesh, field->components, whole->components))
    return FAIL(GSLG_BAD_INPUT,
                "the values of the regions have %d and %d components; give all the same number",
                whole->components, field->components);
  Piece *piece = &regional->pieces[regional->piece_count++];
  piece->field = field_retain(field);
  whole->steady &= field->steady;
  whole->names_time |= field_changes(field);
  whole->is_nonlinear |= field->is_nonlinear;
  whole->serial |= field->serial;
  whole->fingerprint = hash_word(whole->fingerprint, field->fingerprint);
  whole->note = whole->note ? whole->note : field->note;
  ALLOCATE(&whole->pool, piece->species, field_species_count(field));
  for (int k = 0; k < field_species_count(field); k++)
    TRY(field_name_species(whole, field_species_name(field, k), &piece->species[k], error));
  return GSLG_OK;
}

static gslg_status assign_cells(Regional *regional, int count, const char *const *regions,
                                gslg_error *error) {
  const Mesh *mesh = regional->mesh;
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++)
    regional->piece_of[cell] = count;
  for (int k = 0; k < count; k++) {
    int index;
    TRY(groups_find(&mesh->regions, "region", regions[k], &index, error));
    const Group *group = &mesh->regions.items[index];
    for (Index m = 0; m < group->size; m++)
      regional->piece_of[group->members[m]] = k;
  }
  return GSLG_OK;
}

/* With room for `count` pieces and the rest. */
static gslg_status furnish(gslg_field *whole, Mesh *mesh, int count, gslg_error *error) {
  Regional *regional;
  CALLOCATE(&whole->pool, regional, 1);
  whole->state = regional;
  whole->steady = whole->confined = true;
  whole->fingerprint = hash_text(mesh_fingerprint(mesh), "regions");
  regional->mesh = mesh_retain(mesh);
  ALLOCATE(&whole->pool, regional->pieces, count + 1);
  ALLOCATE(&whole->pool, regional->piece_of, mesh->cell_count);
  return locator_build(&whole->pool, mesh, mesh->team, &regional->locator, error);
}

static gslg_status build(gslg_field *whole, Mesh *mesh, int count, const char *const *regions,
                         gslg_field *const *fields, gslg_field *rest, gslg_error *error) {
  TRY(furnish(whole, mesh, count, error));
  Regional *regional = whole->state;
  TRY(assign_cells(regional, count, regions, error));
  for (int k = 0; k < count + (rest != NULL); k++)
    TRY(adopt(whole, k < count ? fields[k] : rest, error));
  for (CellIndex given = 0; given < mesh->cell_count; given++)
    whole->fingerprint =
        hash_word(whole->fingerprint, regional->piece_of[mesh->cell_of_given[given]]);
  return GSLG_OK;
}

static gslg_status build_slope(gslg_field *slope, const Regional *regional, int k,
                               gslg_error *error) {
  TRY(furnish(slope, regional->mesh, regional->piece_count, error));
  memcpy(((Regional *)slope->state)->piece_of, regional->piece_of,
         regional->mesh->cell_count * sizeof(int));
  for (const Piece *piece = regional->pieces; piece < regional->pieces + regional->piece_count;
       piece++) {
    gslg_field *own;
    int number = 0;
    while (number < field_species_count(piece->field) && piece->species[number] != k)
      number++;
    TRY(number < field_species_count(piece->field)
            ? piece->field->kind->differentiate(piece->field, number, &own, error)
            : gslg_field_create_constant(1, &(double){0}, &own, error));
    const gslg_status status = adopt(slope, own, error);
    gslg_field_destroy(own);
    TRY(status);
  }
  return GSLG_OK;
}

static gslg_status differentiate(const gslg_field *field, int k, gslg_field **slope,
                                 gslg_error *error) {
  TRY(field_create(field->kind, 1, slope, error));
  return field_deliver(build_slope(*slope, field->state, k, error), slope);
}

gslg_status gslg_field_create_by_region(gslg_mesh *mesh, int count, const char *const *regions,
                                        gslg_field *const *fields, gslg_field *rest,
                                        gslg_field **field, gslg_error *error) {
  VISIT(mesh_threads(mesh));
  static const FieldKind kind = {prepare, sample, release, differentiate};
  REQUIRE(field);
  *field = NULL;
  REQUIRE(mesh && count > 0 && regions && fields);
  for (int k = 0; k < count; k++)
    REQUIRE(regions[k] && fields[k]);
  int components = rest ? rest->components : 1;
  for (int k = 0; k < count; k++)
    components = MAX(components, fields[k]->components);
  TRY(field_create(&kind, components, field, error));
  return field_deliver(build(*field, mesh, count, regions, fields, rest, error), field);
}
