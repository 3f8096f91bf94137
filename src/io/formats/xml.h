/* An XML file as a list of its elements, in their order. Their text stays where it is in the file.
 */
#pragma once

#include "base/index.h"
#include "io/formats/scanner.h"

typedef struct {
  char **strings; /* its name, then names and values of attributes, then NULL */
  Index parent;   /* -1 for the root */
  size_t start;   /* in the file */
  size_t text_start, text_end;
} XmlElement;

typedef struct {
  const Contents *contents;
  Index count, capacity;
  XmlElement *elements;
} Xml;

/* Parsing ends at VTK's AppendedData, which need not be XML; its text is then the rest of the file.
 * Document type declarations are refused, so there are no entities to expand. */
gslg_status xml_parse(const Contents *contents, Pool *pool, Xml *xml, gslg_error *error);

static inline bool xml_is(const XmlElement *element, const char *name) {
  return strcmp(element->strings[0], name) == 0;
}

const char *xml_attribute(const XmlElement *element, const char *name, const char *fallback);

/* An attribute that must be a finite number. The scanner takes any fault, at the element. */
double xml_number(Scanner *scanner, const XmlElement *element, const char *name,
                  const char *fallback);

/* A scanner at the element, for messages. */
Scanner xml_scanner_at(const Xml *xml, const XmlElement *element, gslg_error *error);

/* Whether a file looks like XML, and has `text` near its start. */
bool xml_mentions(const Contents *contents, const char *text);
