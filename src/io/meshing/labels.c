#include "io/meshing/labels.h"

#include "base/sort.h"
#include "mesh/groups.h"

/* The labels of the cells, or of the faces. */
typedef struct {
  const Dataset *dataset;
  const Origin *origin;
  Mesh *mesh;
  int dimension; /* of the file's cells that bear them */
} Labelling;

static const char *name_of(const Dataset *dataset, int dimension, int label) {
  for (Index n = 0; n < dataset->name_count; n++)
    if (dataset->names[n].label == label &&
        (dataset->names[n].dimension == dimension || dataset->names[n].dimension < 0))
      return dataset->names[n].name;
  return NULL;
}

/* Writes the members of the mesh that a run has, unless `members` is NULL, and counts them. */
static Offset list_members(const Labelling *job, Run run, Index *members) {
  const Origin *origin = job->origin;
  if (job->dimension < origin->dimension) {
    const Offset first = origin->cover.start[run.first],
                 count = origin->cover.start[run.first + run.count] - first;
    if (members && count > 0)
      memcpy(members, origin->cover.face + first, count * sizeof *members);
    return count;
  }
  Offset count = 0;
  for (Index i = run.first; i < run.first + run.count; i++) {
    const CellIndex *first = origin->first_cell + origin->original[i];
    for (CellIndex given = first[0]; members && given < first[1]; given++)
      members[count + given - first[0]] = job->mesh->cell_of_given[given];
    count += first[1] - first[0];
  }
  return count;
}

/* Adds the group of the runs order[0] to order[count - 1]. */
static gslg_status add_group(const Labelling *job, const Run *runs, const Index *order, Index count,
                             gslg_error *error) {
  SCRATCH(scratch);
  Mesh *mesh = job->mesh;
  const int label = runs[order[0]].label;
  Offset total = 0;
  for (Index r = 0; r < count; r++)
    total += list_members(job, runs[order[r]], NULL);
  if (total > INT32_MAX / 2)
    return FAIL(GSLG_BAD_INPUT, "group %d has too many members", label);
  Index *members, size = 0;
  ALLOCATE(&scratch, members, total);
  for (Index r = 0; r < count; r++)
    size += (Index)list_members(job, runs[order[r]], members + size);
  return groups_add(mesh,
                    job->dimension < job->origin->dimension ? &mesh->boundaries : &mesh->regions,
                    label, name_of(job->dataset, job->dimension, label), size, members, error);
}

static gslg_status add_groups(const Labelling *job, gslg_error *error) {
  SCRATCH(scratch);
  const Dataset *dataset = job->dataset;
  const CellList *top = &dataset->cells[job->origin->dimension],
                 *own = &dataset->cells[job->dimension];
  const Runs *runs =
      top[0].labels.count > 0 || top[-1].labels.count > 0 ? &own->labels : &own->entities;
  uint64_t *keys;
  Index *order;
  ALLOCATE(&scratch, keys, runs->count);
  ALLOCATE(&scratch, order, runs->count);
  for (Index r = 0; r < runs->count; r++)
    keys[r] = (int64_t)runs->items[r].label - INT32_MIN;
  TRY(sort_by_key(runs->count, keys, order, (Team){1, GSLG_KERNEL_SCALAR}, error));
  for (Index first = 0, end = 0, groups = 1; first < runs->count; first = end, groups++) {
    if (groups > MOST_LABELS || dataset->name_count > MOST_LABELS)
      return FAIL(GSLG_BAD_INPUT, "the mesh has more than %d groups of one dimension", MOST_LABELS);
    while (end < runs->count && runs->items[order[end]].label == runs->items[order[first]].label)
      end++;
    TRY(add_group(job, runs->items, order + first, end - first, error));
  }
  return GSLG_OK;
}

gslg_status labels_add_groups(const Dataset *dataset, const Origin *origin, Mesh *mesh,
                              gslg_error *error) {
  TRY(add_groups(&(Labelling){dataset, origin, mesh, origin->dimension - 1}, error));
  return add_groups(&(Labelling){dataset, origin, mesh, origin->dimension}, error);
}

/* Writers that must give every face a label give 0 to those that have none. */
void labels_mark_faces(const Dataset *dataset, const Origin *origin, bool *labelled) {
  const Runs *runs = &dataset->cells[origin->dimension - 1].labels;
  const Cover *cover = &origin->cover;
  for (Index r = 0; r < runs->count; r++) {
    const Run run = runs->items[r];
    for (Offset k = cover->start[run.first];
         run.label != 0 && k < cover->start[run.first + run.count]; k++)
      labelled[cover->face[k]] = true;
  }
}
