#include "case/domain.h"

#include "case/value.h"

enum { BOX = GSLG_CUBE + 1 };

static const char box_example[] = "{shape: box, from: [0, 0], to: [60, 1], n: [120, 12]}";

static gslg_status read_corner(const Case *spec, const Node *node, int dimension, double *corner,
                               gslg_error *error) {
  if (node->kind != NODE_LIST || node->count < 2 || node->count > 3)
    return REFUSE(node, "expected a corner with 2 or 3 coordinates, as in %s", box_example);
  if (node->count != dimension)
    return REFUSE(node, "has %d coordinates, but 'to' has %d", node->count, dimension);
  FOR_CHILDREN (entry, node)
    TRY(value_number(spec->scope, entry, corner++, error));
  return GSLG_OK;
}

static gslg_status read_box(const Case *spec, CaseMesh *mesh, gslg_error *error) {
  const Node *from = node_find(mesh->node, "from"), *to;
  TRY(value_require(mesh->node, "to", "[60, 1]", &to, error));
  mesh->box_dimension = to->count;
  TRY(read_corner(spec, to, to->count, mesh->to, error));
  return from ? read_corner(spec, from, to->count, mesh->from, error) : GSLG_OK;
}

/* One number serves all axes. */
static gslg_status read_size(const Case *spec, CaseMesh *mesh, gslg_error *error) {
  const Node *node;
  TRY(value_require(mesh->node, "n", "64", &node, error));
  const bool listed = mesh->box_dimension && node->kind == NODE_LIST;
  if (listed && node->count != mesh->box_dimension)
    return REFUSE(node, "has %d entries, but the box has %d axes", node->count,
                  mesh->box_dimension);
  const Node *entry = listed ? node->first : node;
  for (int k = 0; k < 3 && entry; k++, entry = listed ? entry->next : entry) {
    int64_t n = 0;
    TRY(value_integer(spec->scope, entry, 1, GSLG_MAX_CELLS, &n, error));
    mesh->n[k] = (int)n;
  }
  return GSLG_OK;
}

static gslg_status read_shape(const Case *spec, CaseMesh *mesh, gslg_error *error) {
  const Node *name;
  int shape = 0;
  TRY(value_expect_keys(mesh->node, WORDS("shape", "n", "from", "to"), box_example, error));
  TRY(value_require(mesh->node, "shape", "square", &name, error));
  TRY(value_choice(name, WORDS("square", "disk", "cube", "box"), &shape, error));
  const Node *corner = node_find(mesh->node, node_find(mesh->node, "to") ? "to" : "from");
  if (shape == BOX)
    TRY(read_box(spec, mesh, error));
  else if (corner)
    return REFUSE(corner, "only a box has corners, as in %s", box_example);
  else
    mesh->shape = (gslg_shape)shape;
  return read_size(spec, mesh, error);
}

static gslg_status read_file(CaseMesh *mesh, gslg_error *error) {
  bool merge = true, plane = true;
  const char *path;
  TRY(value_expect_keys(mesh->node, WORDS("file", "merge", "plane"),
                        "{file: result.vtu, merge: false}", error));
  TRY(value_flag(node_find(mesh->node, "merge"), &merge, error));
  TRY(value_flag(node_find(mesh->node, "plane"), &plane, error));
  mesh->options = (merge ? 0 : GSLG_READ_SEAMS_APART) | (plane ? 0 : GSLG_READ_SOLID);
  return value_text(mesh->file, "the path of a file", &path, error);
}

gslg_status domain_read(Case *spec, gslg_error *error) {
  CaseMesh *mesh = &spec->mesh;
  TRY(value_require(spec->root, "mesh", "{shape: square, n: 64}", &mesh->node, error));
  TRY(value_flag(node_find(mesh->node, "from_host"), &mesh->from_host, error));
  if (mesh->from_host)
    return value_expect_keys(mesh->node, WORDS("from_host"), "{from_host: true}", error);
  if (mesh->node->kind == NODE_MAP)
    return (mesh->file = node_find(mesh->node, "file")) ? read_file(mesh, error)
                                                        : read_shape(spec, mesh, error);
  const char *path;
  mesh->file = mesh->node;
  return value_text(mesh->file, "the path of a file, or {shape: square, n: 64}", &path, error);
}
