/* The references within an XML file that XDMF's writers use: XPath's steps with `/` and `//`, names
 * and `*`, and the tests [3], [@Name='a'] and [self::A or self::B]; and XPointer's xpointer(...)
 * and element(/1/2). */
#pragma once

#include "io/formats/xml.h"

typedef struct {
  Index count;
  Index *items; /* of elements */
} XmlSelection;

/* Selects at least one element, or fails at the scanner's place. `*budget` is the number of
 * elements that may still be visited. */
gslg_status xpath_select(const Xml *xml, const char *path, Scanner *scanner, Offset *budget,
                         Pool *pool, XmlSelection *selection, gslg_error *error);
