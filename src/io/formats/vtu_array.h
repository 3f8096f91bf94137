/* The DataArray elements of a VTK file: text, base64 or raw; inline or appended; plain or packed.
 */
#pragma once

#include "base/team.h"
#include "io/formats/xml.h"

typedef struct {
  const Xml *xml;
  Team team;
  int header_size; /* of the counts before binary data */
  bool swapped;
  const char *compressor; /* "" for none */
  const char *appended;   /* the start of that data, or NULL */
  bool appended_is_raw;
  size_t allowance; /* of numbers still to be read: the file's size must justify them */
} VtuArrays;

void vtu_arrays_open(const Xml *xml, int threads, VtuArrays *arrays);

/* Reads an array that must have exactly `count` numbers. */
gslg_status vtu_array_read(VtuArrays *arrays, const XmlElement *element, size_t count, Pool *pool,
                           double **values, gslg_error *error);
