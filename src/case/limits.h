/* What a case file may ask of us. docs/limits.md states the same figures. */
#pragma once

enum {
  CASE_MAX_BYTES = 1 << 20,
  CASE_MAX_DEPTH = 32,
  CASE_MAX_ENTRIES = 4096, /* of one list or map */
  CASE_MAX_ANCHORS = 1024,
  /* With every alias written out: */
  CASE_MAX_VALUES = 100000,
  CASE_MAX_TEXT = 2 << 20
};

#define CASE_MAX_STEPS 1e12
