/* What the parts of the Gmsh parser share. */
#pragma once

#include "io/formats/formats.h"

/* A point, curve, surface or volume of version 4, with its physical groups. */
typedef struct {
  Index first, count; /* in `physicals` */
} Entity;

typedef struct {
  Scanner scanner;
  Dataset *dataset;
  int version;    /* 10, 20, 40 or 41 */
  int size_bytes; /* of counts and, in 4.1, of tags */
  int tag_bytes;

  bool has_elements;
  Index point_tag_capacity;
  int64_t *point_tags;
  Index entity_count, entity_capacity, key_capacity;
  Entity *entities;
  int64_t *entity_keys; /* see gmsh_entity_key */
  Index physical_count, physical_capacity;
  int *physicals;
} Gmsh;

static inline int64_t gmsh_entity_key(int dimension, int tag) {
  return 4 * (int64_t)tag + dimension;
}

/* From here to the end of a section, numbers are binary if the file's are. */
static inline void gmsh_begin_numbers(Gmsh *gmsh) {
  scan_end_of_line(&gmsh->scanner);
  gmsh->scanner.binary = gmsh->dataset->binary;
}

gslg_status gmsh_read_elements(Gmsh *gmsh, gslg_error *error);

/* Notes a section of data. It is `passed` to its end only if a field is wanted. */
gslg_status gmsh_note_array(Gmsh *gmsh, Residence residence, bool *passed, gslg_error *error);

/* A line's text, without the quotes around it. */
Word gmsh_scan_name(Scanner *scanner);
