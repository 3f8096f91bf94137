#include "case/scope.h"

#include <ctype.h>

#include "case/term.h"
#include "case/value.h"

static bool is_identifier(const char *name) {
  for (const char *letter = name; *letter; letter++)
    if (!isalnum((unsigned char)*letter) && *letter != '_')
      return false;
  return !isdigit((unsigned char)name[0]);
}

/* A name such as U-238 is a good name for a species, although no formula can use it. */
static gslg_status declare_species(Case *spec, const char *name, gslg_error *error) {
  const gslg_status status = gslg_scope_declare_species(spec->scope, name, error);
  return status == GSLG_BAD_INPUT && !is_identifier(name) ? GSLG_OK : status;
}

static gslg_status define_stand_in(Case *spec, const Node *entry, gslg_error *error) {
  gslg_field *stand_in;
  TRY(gslg_field_create_constant(1, &(double){0}, &stand_in, error));
  const gslg_status status = gslg_scope_define_field(spec->scope, entry->key, stand_in, 0, error);
  gslg_field_destroy(stand_in);
  TRY_AT(entry, status);
  return GSLG_OK;
}

static gslg_status define_unread(Case *spec, const Node *entry, gslg_error *error) {
  Term *term;
  TRY(term_read_definition(spec, entry, &term, error));
  return define_stand_in(spec, entry, error);
}

static gslg_status define_stored(Case *spec, const Node *entry, gslg_error *error) {
  const Term *term = spec->terms;
  gslg_field_info info;
  while (term->node != entry)
    term = term->older;
  if (!term->field) /* the host gives it once it has seen the mesh */
    return define_stand_in(spec, entry, error);
  TRY(gslg_field_get_info(term->field, &info, error));
  if (info.components > 1 && term->stored.component < 0)
    return REFUSE(
        entry,
        "the field has %d components, and a name stands for one; add `component: x`, or its number",
        info.components);
  TRY_AT(entry, gslg_scope_define_field(
                    spec->scope, entry->key, term->field,
                    info.components > 1 || term->stored.component > 0 ? term->stored.component : 0,
                    error));
  return GSLG_OK;
}

typedef gslg_status Definer(Case *spec, const Node *entry, gslg_error *error);

static gslg_status fill(Case *spec, Definer *define_field, gslg_error *error) {
  const Node *species = node_find(spec->root, "species"),
             *definitions = node_find(spec->root, "define");
  gslg_scope_destroy(spec->scope);
  TRY(gslg_scope_create(&spec->scope, error));
  FOR_CHILDREN (entry, species)
    TRY_AT(entry, declare_species(spec, entry->key, error));
  TRY(value_expect_map(definitions, "{nu: 1e-5}", error));
  if (!species && !node_find(definitions, "phi"))
    TRY(declare_species(spec, "phi", error));
  FOR_CHILDREN (entry, definitions) {
    const char *formula = "";
    if (entry->kind == NODE_MAP) {
      TRY(define_field(spec, entry, error));
      continue;
    }
    TRY(value_text(entry, "a number or formula", &formula, error));
    TRY_AT(entry, gslg_scope_define(spec->scope, entry->key, formula, error));
  }
  return GSLG_OK;
}

gslg_status scope_read(Case *spec, gslg_error *error) {
  return fill(spec, define_unread, error);
}

gslg_status scope_bind(Case *spec, gslg_error *error) {
  const Node *definitions = node_find(spec->root, "define");
  bool any = false;
  FOR_CHILDREN (entry, definitions)
    any |= entry->kind == NODE_MAP;
  if (!any)
    return GSLG_OK;
  TRY(fill(spec, define_stored, error));
  for (Term *term = spec->terms; term; term = term->older)
    if (term->formulas.count > 0)
      TRY(term_compile(spec, term, error));
  return GSLG_OK;
}
