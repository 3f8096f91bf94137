#include "case/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"
#include "gslg/output.h"

/* The caller frees it; NULL on failure. */
static char *printable_copy(const char *text) {
  char *copy = strdup(text);
  if (copy)
    unicode_make_printable(copy);
  return copy;
}

/* Jansson's setters take over `value`, and fail cleanly when any argument is NULL. */
static Section put(Section section, const char *key, json_t *value) {
  char *name = key ? printable_copy(key) : NULL;
  const bool failed = key ? json_object_set_new(section.node, name, value) != 0
                          : json_array_append_new(section.node, value) != 0;
  free(name);
  section.report->incomplete |= failed;
  return (Section){section.report, failed ? NULL : value};
}

Section report_open(Report *report) {
  report->root = json_object();
  report->incomplete = !report->root;
  return (Section){report, report->root};
}

Section report_object(Section section, const char *key) {
  return put(section, key, json_object());
}

Section report_list(Section section, const char *key) {
  return put(section, key, json_array());
}

void report_number(Section section, const char *key, double number) {
  put(section, key, isfinite(number) ? json_real(number) : json_null());
}

void report_numbers(Section section, const char *key, int count, const double *numbers) {
  const Section list = report_list(section, key);
  for (int i = 0; i < count; i++)
    report_number(list, NULL, numbers[i]);
}

void report_integer(Section section, const char *key, int64_t integer) {
  put(section, key, json_integer(integer));
}

void report_flag(Section section, const char *key, bool flag) {
  put(section, key, json_boolean(flag));
}

void report_text(Section section, const char *key, const char *text) {
  char *copy = printable_copy(text);
  put(section, key, json_string(copy));
  free(copy);
}

gslg_status report_compose(const Report *report, Pool *pool, char **text, gslg_error *error) {
  const size_t format = JSON_INDENT(2) | JSON_REAL_PRECISION(17);
  const size_t size = report->incomplete ? 0 : json_dumpb(report->root, NULL, 0, format);
  CALLOCATE(pool, *text, size + 2);
  if (size == 0 || json_dumpb(report->root, *text, size, format) != size)
    return FAIL(GSLG_NO_MEMORY, "out of memory");
  (*text)[size] = '\n';
  return GSLG_OK;
}

gslg_status report_save(const Report *report, const char *path, gslg_error *error) {
  SCRATCH(scratch);
  char *text;
  TRY(report_compose(report, &scratch, &text, error));
  return gslg_file_replace(path, text, strlen(text), false, error);
}

void report_discard(Report *report) {
  json_decref(report->root);
  *report = (Report){0};
}
