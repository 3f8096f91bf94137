/* JSON that is always valid: a number that is not finite is null, and text is printable UTF-8. A
 * failed allocation is kept until the report is written. */
#pragma once

#include <jansson.h>

#include "base/memory.h"

typedef struct {
  json_t *root;
  bool incomplete;
} Report;

/* An object or a list within a report. In a list, keys are NULL. */
typedef struct {
  Report *report;
  json_t *node;
} Section;

#define LOCAL_REPORT(name) Report name __attribute__((cleanup(report_discard))) = {0}

/* The top object of a zeroed report. */
Section report_open(Report *report);

Section report_object(Section section, const char *key);
Section report_list(Section section, const char *key);
void report_number(Section section, const char *key, double number);
void report_numbers(Section section, const char *key, int count, const double *numbers);
void report_integer(Section section, const char *key, int64_t integer);
void report_flag(Section section, const char *key, bool flag);
void report_text(Section section, const char *key, const char *text);

/* The report as a text that ends in a new line: in the pool, or in place of a file. */
gslg_status report_compose(const Report *report, Pool *pool, char **text, gslg_error *error);
gslg_status report_save(const Report *report, const char *path, gslg_error *error);

void report_discard(Report *report);
