/* XDMF's arrays: written out, in HDF5 or raw files, sliced, joined, or referred to. */
#include <math.h>
#include <stdlib.h>

#include "gslg/field.h"
#include "io/formats/xdmf.h"

enum { DEEPEST_REFERENCE = 8, NUMBERS_PER_BYTE = 64 };

static gslg_status follow(Xdmf *xdmf, const XmlElement *from, const char *path, Pool *pool,
                          XmlSelection *selection, gslg_error *error) {
  Scanner scanner = xml_scanner_at(&xdmf->xml, from, error);
  return xpath_select(&xdmf->xml, path, &scanner, &xdmf->budget, pool, selection, error);
}

gslg_status xdmf_children(Xdmf *xdmf, const XmlElement *parent, const char *name, Pool *pool,
                          XmlSelection *children, gslg_error *error) {
  const Xml *xml = &xdmf->xml;
  Index capacity = 0;
  *children = (XmlSelection){0};
  FOR_XML_CHILDREN (child, xml, parent) {
    SCRATCH(scratch);
    XmlSelection found = {1, &(Index){(Index)(child - xml->elements)}};
    if (xml_is_include(child))
      TRY(follow(xdmf, child, xml_attribute(child, "xpointer", ""), &scratch, &found, error));
    if ((xdmf->budget -= found.count) <= 0)
      return XDMF_FAIL(xdmf, child, "the file's references take too long to follow");
    for (Index k = 0; k < found.count; k++)
      if (xml_is(&xml->elements[found.items[k]], name)) {
        RESERVE(pool, children->items, capacity, children->count + 1);
        children->items[children->count++] = found.items[k];
      }
  }
  return GSLG_OK;
}

static gslg_status spend(Xdmf *xdmf, const XmlElement *item, double count, gslg_error *error) {
  if (!(count <= (double)xdmf->allowance))
    return XDMF_FAIL(xdmf, item,
                     "%g numbers are more than files of this size can hold; they are damaged",
                     count);
  xdmf->allowance -= (size_t)count;
  return GSLG_OK;
}

/* Opens the file with the first `length` bytes of `name`, and credits its size. */
static gslg_status open_heavy(Xdmf *xdmf, const char *name, size_t length, Contents *contents,
                              gslg_error *error) {
  char *path;
  TRY(contents_path_of(xdmf->xml.contents, name, length, &contents->pool, &path, error));
  TRY(error_locate(error, contents_open(path, contents, error), "%s", xdmf->xml.contents->name));
  for (Index k = xdmf->file_count; k-- > 0; xdmf->budget--)
    if (xdmf->files[k] == contents->identity)
      return GSLG_OK;
  RESERVE(xdmf->pool, xdmf->files, xdmf->file_capacity, xdmf->file_count + 1);
  xdmf->files[xdmf->file_count++] = contents->identity;
  xdmf->allowance += NUMBERS_PER_BYTE * contents->size;
  xdmf->bytes += contents->size;
  return GSLG_OK;
}

static bool is_whole(double value) {
  return value >= 0 && value < 1e15 && value == floor(value);
}

/* From the starts, the strides and the counts, one after the other. */
static bool make_slab(size_t count, const double *values, Hyperslab *slab) {
  if (count == 0 || count % 3 != 0 || count > 3 * (size_t)MOST_AXES)
    return false;
  slab->rank = (int)count / 3;
  bool sound = true;
  for (size_t k = 0; k < count; k++) {
    double *rows[] = {slab->start, slab->stride, slab->count};
    sound &= is_whole(rows[k / slab->rank][k % slab->rank] = values[k]);
  }
  return sound;
}

/* XDMF 3 writes a selection after the array's name, as |start:stride:count:size. */
static bool parse_slab(const char *text, Hyperslab *slab) {
  double values[3 * MOST_AXES];
  size_t count = 0;
  for (int colons = 0; colons < 3 && *(text += strspn(text, " "));) {
    char *end = (char *)text + 1;
    if (*text == ':')
      colons++;
    else if (count == LENGTH(values) ||
             (values[count++] = (double)strtoll(text, &end, 10), end == text))
      return false;
    text = end;
  }
  return make_slab(count, values, slab);
}

static gslg_status read_hdf5(Xdmf *xdmf, const XmlElement *item, Hyperslab slab, Pool *pool,
                             Numbers *numbers, gslg_error *error) {
  LOCAL_CONTENTS(heavy);
  char *text;
  TRY(pool_copy_text(&heavy.pool, xml_short_text(item), &text, error));
  char *bar = strchr(text, '|');
  if (bar && (slab.rank > 0 || !parse_slab(bar + 1, &slab)))
    return XDMF_FAIL(xdmf, item, "'%.100s' is no selection from an array", bar);
  if (bar)
    *bar = '\0';
  const char *colon = strstr(text, ":/");
  colon = colon ? colon : strchr(text, ':');
  if (!colon)
    return XDMF_FAIL(xdmf, item, "expected FILE.h5:/ARRAY, but found '%.100s'", text);
  TRY(open_heavy(xdmf, text, colon - text, &heavy, error));
  TRY(hdf5_read(heavy.name, colon + 1, &slab, xdmf->allowance, pool, numbers, error));
  return spend(xdmf, item, (double)numbers->count, error);
}

static gslg_status read_raw(Xdmf *xdmf, const XmlElement *item, Pool *pool, Numbers *numbers,
                            gslg_error *error) {
  LOCAL_CONTENTS(heavy);
  Scanner scanner = xml_scanner_at(&xdmf->xml, item, error);
  const char *kind = xml_attribute(item, "NumberType", xml_attribute(item, "DataType", "Float")),
             *order = xml_attribute(item, "Endian", "Native"), *name = xml_short_text(item);
  const double size = strstr(kind, "Char") ? 1 : xml_number(&scanner, item, "Precision", "4"),
               seek = xml_number(&scanner, item, "Seek", "0");
  const bool floating = xdmf_is(kind, "Float");
  if (!(size == 4 || size == 8 || (!floating && (size == 1 || size == 2))) || !is_whole(seek) ||
      !xdmf_is(xml_attribute(item, "Compression", "Raw"), "Raw"))
    scan_fail(&scanner, "gslg cannot read raw data with this Precision, Seek or Compression");
  TRY(scanner.status);
  TRY(open_heavy(xdmf, name, strlen(name), &heavy, error));
  scanner = scanner_on(&heavy, error);
  scanner.binary = scanner.in_bytes = true;
  scanner.swapped = xdmf_is(order, machine_is_big_endian() ? "Little" : "Big");
  scanner.at += MIN((size_t)seek, heavy.size);
  TRY(spend(xdmf, item, (double)numbers->count, error));
  ALLOCATE(pool, numbers->values, numbers->count);
  scan_numbers(&scanner,
               (NumberType){floating       ? FLOATING
                            : *kind == 'U' ? UNSIGNED
                                           : SIGNED,
                            (int)size},
               numbers->count, numbers->values);
  return scanner.status;
}

static gslg_status read_uniform(Xdmf *xdmf, const XmlElement *item, Hyperslab slab, Pool *pool,
                                Numbers *numbers, gslg_error *error) {
  const char *format = xml_attribute(item, "Format", "XML");
  if (xdmf_is(format, "HDF") || xdmf_is(format, "HDF5"))
    return read_hdf5(xdmf, item, slab, pool, numbers, error);
  Scanner scanner = xml_scanner_at(&xdmf->xml, item, error);
  double shape[MOST_AXES], count = 1;
  const int rank = xml_numbers(&scanner, item, "Dimensions", "", MOST_AXES, shape);
  for (int k = 0; k < rank; k++)
    count *= is_whole(shape[k]) ? shape[k] : NAN;
  if (rank == 0 || !is_whole(count))
    scan_fail(&scanner, "the DataItem needs whole numbers as its Dimensions");
  if (slab.rank > 0)
    scan_fail(&scanner, "gslg takes a HyperSlab only from an HDF5 file");
  TRY(scanner.status);
  numbers->count = (size_t)count;
  if (xdmf_is(format, "Binary"))
    return read_raw(xdmf, item, pool, numbers, error);
  if (!xdmf_is(format, "XML"))
    return XDMF_FAIL(xdmf, item, "gslg does not read the Format '%.40s'", format);
  TRY(spend(xdmf, item, count, error));
  ALLOCATE(pool, numbers->values, numbers->count);
  scanner = xml_scanner_in(&xdmf->xml, item, error);
  scan_numbers(&scanner, (NumberType){FLOATING, 8}, numbers->count, numbers->values);
  if (!scan_at_end(&scanner))
    scan_fail(&scanner, "the DataItem has more than the %zu numbers of its Dimensions",
              numbers->count);
  return scanner.status;
}

typedef struct {
  Xdmf *xdmf;
  Pool *pool;
  int depth;
  Hyperslab slab; /* to take from the array */
} Reading;

static gslg_status read_child(Reading reading, const XmlElement *parent, int k, Numbers *numbers,
                              gslg_error *error);

/* The number of arguments of JOIN($0, $1, ...), or 0 for any other function. */
static int count_joined(const char *function) {
  char bare[64] = "", expected[64] = "JOIN($0";
  for (size_t length = 0; *function && length + 1 < sizeof bare; function++)
    if (*function != ' ')
      bare[length++] = *function;
  for (int count = 1; count <= GSLG_MAX_COMPONENTS; count++) {
    char *end = expected + strlen(expected);
    memcpy(end, ")", 2);
    if (strcmp(bare, expected) == 0)
      return count;
    memcpy(end, (char[]){',', '$', (char)('0' + count), '\0'}, 4);
  }
  return 0;
}

/* Arrays of one length become the components of one. */
static gslg_status read_joined(Reading reading, const XmlElement *item, Numbers *numbers,
                               gslg_error *error) {
  const char *function = xml_attribute(item, "Function", "");
  const int count = count_joined(function);
  if (count == 0)
    return XDMF_FAIL(reading.xdmf, item,
                     "gslg does not evaluate '%.60s'; of functions it takes only JOIN($0, $1, ...)",
                     function);
  for (int k = 0; k < count; k++) {
    SCRATCH(scratch);
    Numbers part = {0};
    TRY(read_child((Reading){reading.xdmf, &scratch, reading.depth}, item, k, &part, error));
    if (k == 0) {
      numbers->count = count * part.count;
      ALLOCATE(reading.pool, numbers->values, numbers->count);
    }
    if (count * part.count != numbers->count)
      return XDMF_FAIL(reading.xdmf, item, "the arrays to JOIN differ in length");
    for (size_t i = 0; i < part.count; i++)
      numbers->values[i * count + k] = part.values[i];
  }
  return GSLG_OK;
}

static gslg_status read_item(Reading reading, const XmlElement *item, Numbers *numbers,
                             gslg_error *error) {
  Xdmf *xdmf = reading.xdmf;
  const char *reference = xml_attribute(item, "Reference", ""),
             *type = xdmf_type(item, "ItemType", "Uniform");
  if (++reading.depth > DEEPEST_REFERENCE || !xml_is(item, "DataItem"))
    return XDMF_FAIL(xdmf, item, "references lead here, and never reach an array");
  if (*reference) {
    XmlSelection found;
    TRY(follow(xdmf, item, xdmf_is(reference, "XML") ? xml_short_text(item) : reference,
               reading.pool, &found, error));
    return read_item(reading, &xdmf->xml.elements[found.items[0]], numbers, error);
  }
  if (xdmf_is(type, "Uniform"))
    return read_uniform(xdmf, item, reading.slab, reading.pool, numbers, error);
  if (reading.slab.rank == 0 && xdmf_is(type, "Function"))
    return read_joined(reading, item, numbers, error);
  if (reading.slab.rank > 0 || !xdmf_is(type, "HyperSlab"))
    return XDMF_FAIL(xdmf, item, "gslg does not read a DataItem of the type '%.40s' here", type);
  TRY(read_child(reading, item, 0, numbers, error));
  if (!make_slab(numbers->count, numbers->values, &reading.slab))
    return XDMF_FAIL(xdmf, item, "a HyperSlab starts with its starts, strides and counts");
  return read_child(reading, item, 1, numbers, error);
}

static gslg_status read_child(Reading reading, const XmlElement *parent, int k, Numbers *numbers,
                              gslg_error *error) {
  XmlSelection items;
  TRY(xdmf_children(reading.xdmf, parent, "DataItem", reading.pool, &items, error));
  if (!items.items || k >= items.count)
    return XDMF_FAIL(reading.xdmf, parent, "the %s needs %d DataItem%s", parent->strings[0], k + 1,
                     k ? "s" : "");
  return read_item(reading, &reading.xdmf->xml.elements[items.items[k]], numbers, error);
}

gslg_status xdmf_read_item(Xdmf *xdmf, const XmlElement *parent, int k, Pool *pool,
                           Numbers *numbers, gslg_error *error) {
  *numbers = (Numbers){0};
  return read_child((Reading){xdmf, pool}, parent, k, numbers, error);
}
