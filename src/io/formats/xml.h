/* An XML file as a list of its elements, in their order. Their text stays where it is in the file.
 */
#pragma once

#include "base/index.h"
#include "io/formats/scanner.h"

typedef struct {
  char **strings; /* its name, then names and values of attributes, then NULL */
  Index parent;   /* -1 for the root */
  Index end;      /* the first element that is not within it */
  size_t start;   /* in the file */
  size_t text_start, text_end;
  char *short_text; /* see xml_short_text */
} XmlElement;

typedef struct {
  const Contents *contents;
  Index count, capacity;
  XmlElement *elements;
} Xml;

/* Parsing ends at VTK's AppendedData, which need not be XML; its text is then the rest of the file.
 * Document type declarations are refused, so there are no entities to expand. */
gslg_status xml_parse(const Contents *contents, Pool *pool, Xml *xml, gslg_error *error);

/* The same for a file that may have a document type, which is never fetched. It may declare
 * entities that stand for short plain texts, and nothing else. */
gslg_status xml_parse_typed(const Contents *contents, Pool *pool, Xml *xml, gslg_error *error);

/* After xml_parse_typed: an element's text, decoded and trimmed; "" if it is longer than a path. */
static inline const char *xml_short_text(const XmlElement *element) {
  return element->short_text ? element->short_text : "";
}

/* Whether it is XInclude's element, under any prefix. */
static inline bool xml_is_include(const XmlElement *element) {
  const char *colon = strchr(element->strings[0], ':');
  return strcmp(colon ? colon + 1 : element->strings[0], "include") == 0;
}

static inline bool xml_is(const XmlElement *element, const char *name) {
  return strcmp(element->strings[0], name) == 0;
}

const char *xml_attribute(const XmlElement *element, const char *name, const char *fallback);

/* An attribute that must be a finite number. The scanner takes any fault, at the element. */
double xml_number(Scanner *scanner, const XmlElement *element, const char *name,
                  const char *fallback);

/* An attribute that is a list of at most `most` finite numbers; returns how many. */
int xml_numbers(Scanner *scanner, const XmlElement *element, const char *name, const char *fallback,
                int most, double *values);

/* `parent` may be NULL. */
#define FOR_XML_CHILDREN(child, xml, parent)                                                       \
  for (const XmlElement *(child) = (parent) ? (parent) + 1 : NULL;                                 \
       (child) && (child) < (xml)->elements + (parent)->end;                                       \
       (child) = (xml)->elements + (child)->end)

/* The first child with this name, or NULL. */
const XmlElement *xml_child(const Xml *xml, const XmlElement *parent, const char *name);

/* A scanner over the element's text. */
Scanner xml_scanner_in(const Xml *xml, const XmlElement *element, gslg_error *error);

/* A scanner at the element, for messages. */
Scanner xml_scanner_at(const Xml *xml, const XmlElement *element, gslg_error *error);

/* Whether a file looks like XML, and has `text` near its start. */
bool xml_mentions(const Contents *contents, const char *text);
