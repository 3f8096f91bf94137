/* What the parts of the XDMF parser share. */
#pragma once

#include "io/formats/formats.h"
#include "io/formats/hdf5.h"
#include "io/formats/vtk_cells.h"
#include "io/formats/xpath.h"

typedef struct {
  Pool *pool;
  Xml xml;
  Dataset *dataset;
  Offset budget;    /* of elements still to be visited: references may form a cycle */
  size_t allowance; /* of numbers still to be read: the sizes of the files must justify them */
  size_t bytes;     /* of those files */
  Index file_count, file_capacity;
  uint64_t *files; /* that have added to the allowance */
} Xdmf;

#define XDMF_FAIL(xdmf, element, ...)                                                              \
  (scan_fail((Scanner[]){xml_scanner_at(&(xdmf)->xml, element, error)}, __VA_ARGS__),              \
   GSLG_BAD_INPUT)

/* An attribute that may also be spelt `Type`. */
static inline const char *xdmf_type(const XmlElement *element, const char *name,
                                    const char *fallback) {
  return xml_attribute(element, name, xml_attribute(element, "Type", fallback));
}

/* In any letter case. */
static inline bool xdmf_is(const char *text, const char *word) {
  return word_is((Word){text, (int)strnlen(text, 256)}, word);
}

/* The children with this name, among them those that XInclude brings. */
gslg_status xdmf_children(Xdmf *xdmf, const XmlElement *parent, const char *name, Pool *pool,
                          XmlSelection *children, gslg_error *error);

/* The numbers of the DataItem that comes k-th in `parent`. */
gslg_status xdmf_read_item(Xdmf *xdmf, const XmlElement *parent, int k, Pool *pool,
                           Numbers *numbers, gslg_error *error);

/* The cells of a grid, before they are added. */
typedef struct {
  VtkPiece piece;
  VtkUnstructured cells;
  Index size[3]; /* of a structured grid; else zeros */
} XdmfGrid;

/* Reads the cells and, unless `geometry` is NULL, the points; else the piece has them already. */
gslg_status xdmf_read_grid(Xdmf *xdmf, const XmlElement *topology, const XmlElement *geometry,
                           Pool *pool, XdmfGrid *grid, gslg_error *error);
