/* ParaView's files that list other files: .pvd, .series, .vtm, and .pvtu with its like. */
#include <jansson.h>

#include "base/text.h"
#include "io/formats/formats.h"
#include "io/formats/xml.h"

static gslg_status add(const Contents *contents, const char *file, const char *name, double time,
                       Pool *pool, Listing *listing, gslg_error *error) {
  Listed listed = {.time = time, .order = listing->count};
  TRY(contents_path_of(contents, file, strlen(file), pool, &listed.path, error));
  TRY(pool_copy_text(pool, name, &listed.name, error));
  RESERVE(pool, listing->items, listing->capacity, listing->count + 1);
  listing->items[listing->count++] = listed;
  return GSLG_OK;
}

static gslg_status check_filled(const Contents *contents, const Listing *listing,
                                gslg_error *error) {
  return listing->count > 0
             ? GSLG_OK
             : FAIL(GSLG_BAD_INPUT, "%s: the collection lists no DataSet", contents->name);
}

bool pvd_recognise(const Contents *contents) {
  return xml_mentions(contents, "<Collection");
}

gslg_status pvd_parse(const Contents *contents, Pool *pool, Listing *listing, gslg_error *error) {
  SCRATCH(scratch);
  Xml xml;
  TRY(xml_parse(contents, &scratch, &xml, error));
  for (const XmlElement *element = xml.elements; element < xml.elements + xml.count; element++) {
    if (!xml_is(element, "DataSet"))
      continue;
    Scanner scanner = xml_scanner_at(&xml, element, error);
    const char *file = xml_attribute(element, "file", "");
    const double time = xml_number(&scanner, element, "timestep", "0");
    if (!*file)
      scan_fail(&scanner, "the DataSet names no file");
    TRY(scanner.status);
    char part[160];
    text_format(part, sizeof part, "%.60s/%.20s/%.60s", xml_attribute(element, "group", ""),
                xml_attribute(element, "part", "0"), xml_attribute(element, "name", ""));
    TRY(add(contents, file, part, time, pool, listing, error));
  }
  return check_filled(contents, listing, error);
}

bool file_series_recognise(const Contents *contents) {
  Scanner scanner = scanner_on(contents, NULL);
  return !scan_at_end(&scanner) && *scanner.at == '{';
}

static gslg_status list_json(const Contents *contents, const json_t *files, Pool *pool,
                             Listing *listing, gslg_error *error) {
  if (json_array_size(files) == 0)
    return FAIL(GSLG_BAD_INPUT, "%s: this is JSON, but no .series file: it lists no 'files'",
                contents->name);
  for (size_t k = 0; k < json_array_size(files); k++) {
    const json_t *entry = json_array_get(files, k), *time = json_object_get(entry, "time");
    const char *file = json_string_value(json_object_get(entry, "name"));
    if (!file || !*file || !json_is_number(time))
      return FAIL(GSLG_BAD_INPUT,
                  "%s: entry %zu of 'files' needs a 'name', and a number as its 'time'",
                  contents->name, k + 1);
    TRY(add(contents, file, "", json_number_value(time), pool, listing, error));
  }
  return GSLG_OK;
}

gslg_status file_series_parse(const Contents *contents, Pool *pool, Listing *listing,
                              gslg_error *error) {
  json_error_t cause;
  json_t *root = json_loadb(contents->bytes, contents->size, JSON_DECODE_INT_AS_REAL, &cause);
  if (!root) {
    Scanner scanner = scanner_on(contents, error);
    scanner.at += MIN((size_t)MAX(cause.position, 0), contents->size);
    return scan_fail(&scanner, "the JSON is damaged or cut short: %s", cause.text);
  }
  const gslg_status status =
      list_json(contents, json_object_get(root, "files"), pool, listing, error);
  json_decref(root);
  return status;
}

bool vtk_pieces_recognise(const Contents *contents) {
  static const char *const types[] = {"<PUnstructuredGrid", "<PPolyData", "<PImageData",
                                      "<PRectilinearGrid", "<PStructuredGrid"};
  for (size_t k = 0; k < LENGTH(types); k++)
    if (xml_mentions(contents, types[k]))
      return true;
  return false;
}

bool vtk_blocks_recognise(const Contents *contents) {
  return xml_mentions(contents, "<vtkMultiBlockDataSet") ||
         xml_mentions(contents, "<vtkPartitionedDataSet");
}

/* A block's own name or, for a piece of one, that of the block. */
static const char *name_of(const Xml *xml, const XmlElement *element) {
  while (!*xml_attribute(element, "name", "") && element->parent >= 0)
    element = &xml->elements[element->parent];
  return xml_attribute(element, "name", "");
}

gslg_status vtk_parts_parse(const Contents *contents, Pool *pool, Listing *listing,
                            gslg_error *error) {
  SCRATCH(scratch);
  Xml xml;
  TRY(xml_parse(contents, &scratch, &xml, error));
  for (const XmlElement *element = xml.elements; element < xml.elements + xml.count; element++) {
    /* An empty block names no file. */
    const char *file = xml_attribute(element, xml_is(element, "Piece") ? "Source" : "file", "");
    char name[256];
    if (!*file)
      continue;
    text_format(name, sizeof name, "%s", name_of(&xml, element));
    TRY(add(contents, file, name, 0, pool, listing, error));
  }
  return check_filled(contents, listing, error);
}
