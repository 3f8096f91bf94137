/* What all kinds of field share: references, labels and properties. */
#include "field/field.h"

#include <string.h>

gslg_status field_check_components(int components, gslg_error *error) {
  if (components < 1 || components > GSLG_MAX_COMPONENTS)
    return FAIL(GSLG_BAD_INPUT, "a field has 1 to %d components, not %d", GSLG_MAX_COMPONENTS,
                components);
  return GSLG_OK;
}

gslg_status field_create(const FieldKind *kind, int components, gslg_field **field,
                         gslg_error *error) {
  *field = NULL;
  TRY(field_check_components(components, error));
  gslg_field *created;
  CREATE(created);
  atomic_init(&created->references, 1);
  created->kind = kind;
  created->components = components;
  *field = created;
  return GSLG_OK;
}

gslg_field *field_retain(gslg_field *field) {
  if (field)
    atomic_fetch_add(&field->references, 1);
  return field;
}

void gslg_field_destroy(gslg_field *field) {
  if (!field || atomic_fetch_sub(&field->references, 1) > 1)
    return;
  if (field->kind->release)
    field->kind->release(field);
  pool_clear(&field->pool);
}

gslg_status field_deliver(gslg_status status, gslg_field **field) {
  if (status != GSLG_OK) {
    gslg_field_destroy(*field);
    *field = NULL;
  }
  return status;
}

const char *field_label(const gslg_field *field, const char *fallback) {
  return field->label ? field->label : fallback;
}

gslg_status field_locate(const gslg_field *field, gslg_status status, gslg_error *error) {
  return field->label ? error_locate(error, status, "%s", field->label) : status;
}

gslg_status field_name_species(gslg_field *field, const char *name, int *number,
                               gslg_error *error) {
  for (*number = 0; *number < field->species_count; ++*number)
    if (strcmp(field->species[*number], name) == 0)
      return GSLG_OK;
  RESERVE(&field->pool, field->species, field->species_capacity, field->species_count + 1);
  TRY(pool_copy_text(&field->pool, name, &field->species[field->species_count], error));
  field->species_count++;
  return GSLG_OK;
}

static gslg_status replace_text(gslg_field *field, const char *text, char **member,
                                gslg_error *error) {
  char *copy;
  TRY(pool_copy_text(&field->pool, text, &copy, error));
  pool_release(&field->pool, *member);
  *member = copy;
  return GSLG_OK;
}

gslg_status gslg_field_set_label(gslg_field *field, const char *label, gslg_error *error) {
  REQUIRE(field && label);
  return replace_text(field, label, &field->label, error);
}

gslg_status gslg_field_set_snapshot_name(gslg_field *field, const char *name, gslg_error *error) {
  REQUIRE(field && name);
  return replace_text(field, name, &field->snapshot_name, error);
}

gslg_status gslg_field_get_note(const gslg_field *field, const char **note, gslg_error *error) {
  REQUIRE(field && note);
  *note = field->remark ? field->remark : "";
  return GSLG_OK;
}

gslg_status gslg_field_get_info(const gslg_field *field, gslg_field_info *info, gslg_error *error) {
  REQUIRE(field && info);
  *info = (gslg_field_info){field->components, field->steady, field->uniform};
  return GSLG_OK;
}
