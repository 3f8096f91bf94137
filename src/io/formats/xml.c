#include "io/formats/xml.h"

#include <expat.h>
#include <math.h>

#include "base/decimal.h"

enum { DEEPEST = 64, MOST_ELEMENTS = 4000000, FEED = 1 << 20 };
enum { LONGEST_TEXT = 4096, LONGEST_ENTITY = 256 };

typedef struct {
  XML_Parser parser;
  Pool *pool;
  Xml *xml;
  Index open;
  int depth;
  bool stopped;
  Scanner scanner; /* holds our own faults */
  bool typed;
  size_t text_length; /* since the last tag; kept only if `typed` */
  char text[LONGEST_TEXT];
} Builder;

/* Newer releases of expat deprecate the second pair for the first. */
#ifdef EXPAT_HAS_64_BIT_PLACES
#define BYTE_INDEX XML_GetCurrentByteIndex64
#define BYTE_COUNT XML_GetCurrentByteCount64
#else
#define BYTE_INDEX XML_GetCurrentByteIndex
#define BYTE_COUNT XML_GetCurrentByteCount
#endif

static size_t place(const Builder *builder) {
  return MIN((size_t)MAX(BYTE_INDEX(builder->parser), 0), builder->xml->contents->size);
}

static void stop(Builder *builder, const char *cause) {
  builder->scanner.at = builder->xml->contents->bytes + place(builder);
  if (cause)
    scan_fail(&builder->scanner, "%s", cause);
  builder->stopped = true;
  XML_StopParser(builder->parser, XML_FALSE);
}

static gslg_status add_element(Builder *builder, const char *name, const char **attributes,
                               gslg_error *error) {
  Xml *xml = builder->xml;
  size_t count = 1, bytes = strlen(name) + 1;
  for (; attributes[count - 1]; count++)
    bytes += strlen(attributes[count - 1]) + 1;
  char **strings;
  ALLOCATE(builder->pool, strings, count + 2 + bytes / sizeof *strings);
  char *text = (char *)(strings + count + 1);
  for (size_t k = 0; k < count; k++)
    text = stpcpy(strings[k] = text, k == 0 ? name : attributes[k - 1]) + 1;
  strings[count] = NULL;
  RESERVE(builder->pool, xml->elements, xml->capacity, xml->count + 1);
  xml->elements[xml->count] =
      (XmlElement){strings, builder->open, MOST_ELEMENTS, place(builder), 0, 0};
  builder->open = xml->count++;
  return GSLG_OK;
}

static void on_start(void *context, const char *name, const char **attributes) {
  Builder *builder = context;
  if (builder->stopped)
    return;
  builder->text_length = 0;
  if (++builder->depth > DEEPEST || builder->xml->count == MOST_ELEMENTS) {
    stop(builder, "the XML has too many elements, or nests them too deeply");
  } else if ((builder->scanner.status =
                  add_element(builder, name, attributes, builder->scanner.error)) != GSLG_OK) {
    stop(builder, NULL);
  } else if (strcmp(name, "AppendedData") == 0) {
    XmlElement *element = &builder->xml->elements[builder->open];
    element->text_end = builder->xml->contents->size;
    element->text_start = MIN(element->start + BYTE_COUNT(builder->parser), element->text_end);
    stop(builder, NULL);
  }
}

static gslg_status keep_text(Builder *builder, gslg_error *error) {
  Word text = {builder->text, builder->text_length > LONGEST_TEXT ? 0 : (int)builder->text_length};
  builder->text_length = 0;
  while (text.length > 0 && (unsigned char)text.text[0] <= ' ')
    text = (Word){text.text + 1, text.length - 1};
  while (text.length > 0 && (unsigned char)text.text[text.length - 1] <= ' ')
    text.length--;
  return text.length == 0 ? GSLG_OK
                          : word_copy(builder->pool, text,
                                      &builder->xml->elements[builder->open].short_text, error);
}

static void on_end(void *context, const char *name) {
  Builder *builder = context;
  (void)name;
  if (builder->stopped)
    return;
  if ((builder->scanner.status = keep_text(builder, builder->scanner.error)) != GSLG_OK)
    stop(builder, NULL);
  builder->depth--;
  builder->xml->elements[builder->open].end = builder->xml->count;
  builder->open = builder->xml->elements[builder->open].parent;
}

static void on_text(void *context, const char *text, int length) {
  Builder *builder = context;
  if (builder->typed && (builder->text_length += length) <= LONGEST_TEXT)
    memcpy(builder->text + builder->text_length - length, text, length);
  int blanks = 0;
  while (blanks < length && (unsigned char)text[blanks] <= ' ')
    blanks++;
  if (builder->stopped || blanks == length)
    return;
  XmlElement *element = &builder->xml->elements[builder->open];
  if (element->text_end == 0)
    element->text_start = place(builder);
  element->text_end =
      MIN(place(builder) + BYTE_COUNT(builder->parser), builder->xml->contents->size);
}

static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset) {
  (void)name, (void)system, (void)public, (void)has_subset;
  if (!((Builder *)context)->typed)
    stop(context, "a VTK file has no document type declaration");
}

static void on_entity(void *context, const char *name, int is_parameter, const char *value,
                      int length, const char *base, const char *system, const char *public,
                      const char *notation) {
  (void)name, (void)base, (void)system, (void)public, (void)notation;
  if (is_parameter || !value || length > LONGEST_ENTITY || memchr(value, '&', length) ||
      memchr(value, '<', length))
    stop(context, "an entity may stand only for a short plain text: gslg fetches nothing outside "
                  "the file, and nests no entities");
}

static void on_default_attribute(void *context, const char *element, const char *name,
                                 const char *type, const char *value, int required) {
  (void)element, (void)name, (void)type, (void)value, (void)required;
  stop(context, "the document type declares attributes, which gslg does not apply");
}

static gslg_status parse(const Contents *contents, bool typed, Pool *pool, Xml *xml,
                         gslg_error *error) {
  *xml = (Xml){.contents = contents};
  Builder builder = {XML_ParserCreate(contents->transcoded ? "UTF-8" : NULL),
                     pool,
                     xml,
                     -1,
                     0,
                     false,
                     scanner_on(contents, error),
                     typed};
  if (!builder.parser)
    return FAIL(GSLG_NO_MEMORY, "out of memory: could not start reading %s", contents->name);
  XML_SetUserData(builder.parser, &builder);
  XML_SetElementHandler(builder.parser, on_start, on_end);
  XML_SetCharacterDataHandler(builder.parser, on_text);
  XML_SetStartDoctypeDeclHandler(builder.parser, on_doctype);
  XML_SetEntityDeclHandler(builder.parser, on_entity);
  XML_SetAttlistDeclHandler(builder.parser, on_default_attribute);
  enum XML_Status fed = XML_STATUS_OK;
  for (size_t at = 0; fed == XML_STATUS_OK && at <= contents->size; at += FEED)
    fed = XML_Parse(builder.parser, contents->bytes + at, (int)MIN(FEED, contents->size - at),
                    at + FEED > contents->size);
  const enum XML_Error cause = XML_GetErrorCode(builder.parser);
  if (cause == XML_ERROR_NO_MEMORY) {
    builder.scanner.status = FAIL(GSLG_NO_MEMORY, "out of memory while reading %s", contents->name);
  } else if (fed != XML_STATUS_OK && !builder.stopped) {
    builder.scanner.at = contents->bytes + place(&builder);
    scan_fail(&builder.scanner, "the XML is damaged or cut short: %s", XML_ErrorString(cause));
  }
  XML_ParserFree(builder.parser);
  for (Index e = 0; e < xml->count; e++)
    xml->elements[e].end = MIN(xml->elements[e].end, xml->count);
  return builder.scanner.status;
}

gslg_status xml_parse(const Contents *contents, Pool *pool, Xml *xml, gslg_error *error) {
  return parse(contents, false, pool, xml, error);
}

gslg_status xml_parse_typed(const Contents *contents, Pool *pool, Xml *xml, gslg_error *error) {
  return parse(contents, true, pool, xml, error);
}

const char *xml_attribute(const XmlElement *element, const char *name, const char *fallback) {
  for (char **pair = element->strings + 1; *pair; pair += 2)
    if (strcmp(pair[0], name) == 0)
      return pair[1];
  return fallback;
}

double xml_number(Scanner *scanner, const XmlElement *element, const char *name,
                  const char *fallback) {
  const char *text = xml_attribute(element, name, fallback);
  double value = 0;
  const char *end = decimal_read(text + strspn(text, " "), text + strlen(text), &value);
  if (end && !end[strspn(end, " ")] && isfinite(value))
    return value;
  scan_fail(scanner, "%s needs a number as its %s, not '%.40s'", element->strings[0], name, text);
  return 0;
}

int xml_numbers(Scanner *scanner, const XmlElement *element, const char *name, const char *fallback,
                int most, double *values) {
  const char *text = xml_attribute(element, name, fallback), *end = text + strlen(text), *at = text;
  int count = 0;
  while (at && *(at += strspn(at, " "))) {
    at = count < most ? decimal_read(at, end, &values[count++]) : NULL;
    at = at && isfinite(values[count - 1]) ? at : NULL;
  }
  if (at)
    return count;
  scan_fail(scanner, "%s needs up to %d numbers as its %s, not '%.40s'", element->strings[0], most,
            name, text);
  return 0;
}

const XmlElement *xml_child(const Xml *xml, const XmlElement *parent, const char *name) {
  FOR_XML_CHILDREN (child, xml, parent)
    if (xml_is(child, name))
      return child;
  return NULL;
}

Scanner xml_scanner_in(const Xml *xml, const XmlElement *element, gslg_error *error) {
  Scanner scanner = xml_scanner_at(xml, element, error);
  if (element->text_end > 0)
    scanner.at = scanner.contents->bytes + element->text_start;
  scanner.end = element->text_end > 0 ? scanner.contents->bytes + element->text_end : scanner.at;
  return scanner;
}

Scanner xml_scanner_at(const Xml *xml, const XmlElement *element, gslg_error *error) {
  Scanner scanner = scanner_on(xml->contents, error);
  scanner.at += element->start;
  return scanner;
}

bool xml_mentions(const Contents *contents, const char *text) {
  Scanner scanner = scanner_on(contents, NULL);
  return !scan_at_end(&scanner) && *scanner.at == '<' &&
         memmem(contents->bytes, MIN(contents->size, 4096), text, strlen(text));
}
