#include "case/naming.h"

#include <string.h>

#include "case/path.h"
#include "case/term.h"
#include "case/value.h"

static const char *text_of(const Node *map, const char *key) {
  return node_find(map, key) ? node_find(map, key)->text : "";
}

static bool says_the_same(const Node *a, const Node *b) {
  bool same = true;
  for (const char *const *key = WORDS("where", "file", "label"); *key; key++)
    same &= strcmp(text_of(a, *key), text_of(b, *key)) == 0;
  return same;
}

/* Species may each describe the same boundary. */
static gslg_status add(Case *spec, Naming naming, gslg_error *error) {
  Naming **link = &spec->namings;
  for (; *link; link = &(*link)->next) {
    if (naming.is_region || (*link)->is_region || strcmp((*link)->node->key, naming.node->key) != 0)
      continue;
    return says_the_same((*link)->node, naming.node)
               ? GSLG_OK
               : REFUSE(naming.node, "other faces have this name from %s; choose another",
                        place_label((*link)->node->place).text);
  }
  CALLOCATE(&spec->pool, *link, 1);
  **link = naming;
  return GSLG_OK;
}

static gslg_status read_where(Case *spec, const Node *node, Term **term, gslg_error *error) {
  const char *formula;
  TRY(value_text(node, "a condition such as x < 0.5", &formula, error));
  return term_read_scalar(spec, node, term, error);
}

gslg_status naming_read_regions(Case *spec, gslg_error *error) {
  const Node *regions = node_find(spec->root, "regions");
  TRY(value_expect_map(regions, "{hot: x < 0.5}", error));
  FOR_CHILDREN (entry, regions) {
    Naming naming = {entry, .is_region = true};
    if (entry->kind == NODE_NULL)
      continue;
    TRY(read_where(spec, entry, &naming.where, error));
    TRY(add(spec, naming, error));
  }
  return GSLG_OK;
}

gslg_status naming_read_boundary(Case *spec, const Node *node, bool *named, gslg_error *error) {
  const Node *where = node_find(node, "where"), *label = node_find(node, "label");
  Naming naming = {node, .file = node_find(node, "file"), .labelled = label};
  const char *path;
  int64_t number = 0;
  *named = where || naming.file;
  if (where && naming.file)
    return REFUSE(where, "give 'where' or 'file', not both");
  if (label && !naming.file)
    return REFUSE(label, "chooses among the faces of a 'file'; a boundary of the mesh goes by its "
                         "number, as in {3: {dirichlet: 0}}");
  TRY(read_where(spec, where, &naming.where, error));
  TRY(value_text(naming.file, "the path of a file", &path, error));
  TRY(value_integer(spec->scope, label, -INT32_MAX, INT32_MAX, &number, error));
  naming.label = (int)number;
  return *named ? add(spec, naming, error) : GSLG_OK;
}

gslg_status naming_apply(Case *spec, gslg_mesh *mesh, gslg_error *error) {
  for (const Naming *naming = spec->namings; naming; naming = naming->next) {
    const char *name = naming->node->key, *path;
    if (naming->where) {
      TRY_AT(naming->where->node,
             (naming->is_region ? gslg_mesh_add_region_where : gslg_mesh_add_boundary_where)(
                 mesh, name, naming->where->field, error));
      continue;
    }
    TRY(path_resolve(spec, naming->file, &path, error));
    TRY_AT(naming->file, gslg_mesh_add_boundary_from_file(
                             mesh, name, path, naming->labelled ? &naming->label : NULL, error));
  }
  return GSLG_OK;
}
