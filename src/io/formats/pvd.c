/* ParaView's collections: a file for each time. */
#include "base/text.h"
#include "io/formats/formats.h"
#include "io/formats/xml.h"

bool pvd_recognise(const Contents *contents) {
  return xml_mentions(contents, "<Collection");
}

gslg_status pvd_parse(const Contents *contents, Pool *pool, Index *count, CollectionEntry **entries,
                      gslg_error *error) {
  SCRATCH(scratch);
  Xml xml;
  TRY(xml_parse(contents, &scratch, &xml, error));
  ALLOCATE(pool, *entries, xml.count);
  *count = 0;
  const char *slash = strrchr(contents->name, '/');
  for (Index e = 0; e < xml.count; e++) {
    const XmlElement *element = &xml.elements[e];
    if (!xml_is(element, "DataSet"))
      continue;
    Scanner scanner = xml_scanner_at(&xml, element, error);
    CollectionEntry *entry = &(*entries)[(*count)++];
    const char *file = xml_attribute(element, "file", "");
    entry->time = xml_number(&scanner, element, "timestep", "0");
    if (!*file)
      scan_fail(&scanner, "the DataSet names no file");
    TRY(scanner.status);
    const int folder = slash && *file != '/' ? (int)(slash + 1 - contents->name) : 0;
    const size_t size = folder + strlen(file) + 1;
    ALLOCATE(pool, entry->path, size);
    text_format(entry->path, size, "%.*s%s", folder, contents->name, file);
  }
  return *count > 0 ? GSLG_OK
                    : FAIL(GSLG_BAD_INPUT, "%s: the collection lists no DataSet", contents->name);
}
