#include "mesh/groups.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/sort.h"
#include "base/visit.h"
#include "mesh/simplex.h"

/* Groups are kept by ascending number. */
static gslg_status open_group(Mesh *mesh, GroupList *list, int number, Group **group,
                              gslg_error *error) {
  int at = list->count;
  while (at > 0 && list->items[at - 1].number >= number)
    at--;
  if (at == list->count || list->items[at].number != number) {
    char *unnamed;
    TRY(pool_copy_text(&mesh->pool, "", &unnamed, error));
    RESERVE(&mesh->pool, list->items, list->capacity, list->count + 1);
    memmove(&list->items[at + 1], &list->items[at], (list->count++ - at) * sizeof(Group));
    list->items[at] = (Group){.number = number, .name = unnamed};
  }
  *group = &list->items[at];
  return GSLG_OK;
}

static gslg_status sort_members(Index count, Index *members, gslg_error *error) {
  if (count < 4096) {
    sort_indices(count, members);
    return GSLG_OK;
  }
  /* A large group is a good part of all faces or cells: marking beats comparing. */
  SCRATCH(scratch);
  Index largest = 0, *times;
  for (Index i = 0; i < count; i++)
    largest = MAX(largest, members[i]);
  CALLOCATE(&scratch, times, (size_t)largest + 1);
  for (Index i = 0; i < count; i++)
    times[members[i]]++;
  for (Index member = 0, at = 0; member <= largest; member++)
    for (Index k = 0; k < times[member]; k++)
      members[at++] = member;
  return GSLG_OK;
}

gslg_status groups_add(Mesh *mesh, GroupList *list, int number, const char *name, Index count,
                       const Index *members, gslg_error *error) {
  if (count == 0)
    return GSLG_OK;
  if (atomic_load(&mesh->references) > 1)
    return FAIL(GSLG_BAD_INPUT, "the mesh is in use; add its groups before making a problem on it");
  Group *group;
  TRY(open_group(mesh, list, number, &group, error));
  if (name && *name)
    TRY(pool_copy_text(&mesh->pool, name, &group->name, error));
  const Index total = group->size + count;
  RESIZE(&mesh->pool, group->members, total);
  memcpy(group->members + group->size, members, count * sizeof *members);
  TRY(sort_members(total, group->members, error));
  group->size = 0;
  for (Index i = 0; i < total; i++)
    if (i == 0 || group->members[i] != group->members[i - 1])
      group->members[group->size++] = group->members[i];
  return GSLG_OK;
}

typedef struct FaceKey {
  VertexIndex given[MAX_DIMENSION]; /* ascending */
  FaceIndex face;
} FaceKey;

static int compare_keys(const void *a, const void *b) {
  const VertexIndex *x = ((const FaceKey *)a)->given, *y = ((const FaceKey *)b)->given;
  const int k = x[0] != y[0] ? 0 : x[1] != y[1] ? 1 : 2;
  return (x[k] > y[k]) - (x[k] < y[k]);
}

static gslg_status index_faces(Mesh *mesh, gslg_error *error) {
  CALLOCATE(&mesh->pool, mesh->face_keys, mesh->face_count);
  for (FaceIndex f = 0; f < mesh->face_count; f++) {
    FaceKey *key = &mesh->face_keys[f];
    key->face = f;
    for (int k = 0; k < mesh->dimension; k++)
      key->given[k] = mesh->given_vertex[mesh_face_vertex(mesh, f, k)];
    sort_indices(mesh->dimension, key->given);
  }
  qsort(mesh->face_keys, mesh->face_count, sizeof(FaceKey), compare_keys);
  return GSLG_OK;
}

gslg_status groups_find_face(Mesh *mesh, const VertexIndex *given, FaceIndex *face,
                             gslg_error *error) {
  if (!mesh->face_keys)
    TRY(index_faces(mesh, error));
  FaceKey key = {{0}, 0};
  memcpy(key.given, given, mesh->dimension * sizeof *given);
  sort_indices(mesh->dimension, key.given);
  const FaceKey *found = bsearch(&key, mesh->face_keys, mesh->face_count, sizeof key, compare_keys);
  *face = found ? found->face : -1;
  return GSLG_OK;
}

gslg_status gslg_mesh_add_boundary(gslg_mesh *mesh, int number, const char *name,
                                   int32_t face_count, const int32_t *faces, gslg_error *error) {
  VISIT(mesh_threads(mesh));
  REQUIRE(mesh && face_count >= 0 && (faces || face_count == 0));
  SCRATCH(scratch);
  FaceIndex *members, count = 0;
  ALLOCATE(&scratch, members, face_count);
  for (Offset f = 0; f < face_count; f++) {
    const VertexIndex *given = faces + f * mesh->dimension;
    for (int k = 0; k < mesh->dimension; k++)
      if (given[k] < 0 || given[k] >= mesh->given_vertex_count)
        return FAIL(GSLG_BAD_INPUT, "boundary %d names vertex %d, but the vertices are 0 to %d",
                    number, given[k], mesh->given_vertex_count - 1);
    TRY(groups_find_face(mesh, given, &members[count], error));
    count += members[count] >= 0;
  }
  return groups_add(mesh, &mesh->boundaries, number, name, count, members, error);
}

gslg_status gslg_mesh_add_region(gslg_mesh *mesh, int number, const char *name, int32_t cell_count,
                                 const int32_t *cells, gslg_error *error) {
  VISIT(mesh_threads(mesh));
  REQUIRE(mesh && cell_count >= 0 && (cells || cell_count == 0));
  SCRATCH(scratch);
  CellIndex *members;
  ALLOCATE(&scratch, members, cell_count);
  for (Index i = 0; i < cell_count; i++) {
    if (cells[i] < 0 || cells[i] >= mesh->cell_count)
      return FAIL(GSLG_BAD_INPUT, "region %d names cell %d, but the cells are 0 to %d", number,
                  cells[i], mesh->cell_count - 1);
    members[i] = mesh->cell_of_given[cells[i]];
  }
  return groups_add(mesh, &mesh->regions, number, name, cell_count, members, error);
}

Phrase group_phrase(const Group *group) {
  Phrase phrase;
  if (*group->name)
    text_format(phrase.text, sizeof phrase.text, "'%.80s'", group->name);
  else
    text_format(phrase.text, sizeof phrase.text, "%d", group->number);
  return phrase;
}

typedef enum { BY_NAME, BY_NUMBER, BY_NAME_IN_ANY_CASE, WAYS } Way;

static bool is_called(const Group *group, const char *name, Way way) {
  char *end;
  if (way == BY_NUMBER)
    return strtol(name, &end, 10) == group->number && !*end;
  return (way == BY_NAME ? strcmp : strcasecmp)(name, group->name) == 0;
}

gslg_status groups_find(const GroupList *list, const char *kind, const char *name, int *index,
                        gslg_error *error) {
  for (Way way = 0; way < WAYS && *name; way++) {
    int matches = 0;
    for (int g = 0; g < list->count; g++)
      if (is_called(&list->items[g], name, way)) {
        *index = g;
        matches++;
      }
    if (matches > 1)
      return FAIL(GSLG_BAD_INPUT, "more than one %s is called '%s'; use its number", kind, name);
    if (matches == 1)
      return GSLG_OK;
  }
  char known[512] = "none";
  size_t length = 0;
  for (int g = 0; g < list->count && length < sizeof known; g++)
    length += text_format(known + length, sizeof known - length, "%s%s", g ? ", " : "",
                          group_phrase(&list->items[g]).text);
  return FAIL(GSLG_BAD_INPUT, "the mesh has no %s '%s'; it has %s", kind, name, known);
}
