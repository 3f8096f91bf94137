#include "io/formats/xpath.h"

#include <stdlib.h>

#include "base/sort.h"

enum { DOCUMENT = -1 }; /* the parent of the root */

typedef struct {
  const Xml *xml;
  const char *at;
  bool understood;
  bool by_position; /* a step is the number of a child */
} Path;

static bool take(Path *path, const char *text) {
  path->at += strspn(path->at, " \t\r\n");
  if (strncmp(path->at, text, strlen(text)) != 0)
    return false;
  path->at += strlen(text);
  return true;
}

static Word take_name(Path *path) {
  take(path, "");
  const Word name = {path->at, (int)MIN(strcspn(path->at, "/[]()=| \t\r\n"), 256)};
  path->at += name.length;
  path->understood &= name.length > 0;
  return name;
}

static bool equals(Word word, const char *text) {
  return strncmp(text, word.text, word.length) == 0 && !text[word.length];
}

static bool has_attribute(Path *path, const XmlElement *element) {
  const Word name = take_name(path);
  const char *close = !take(path, "=")   ? NULL
                      : take(path, "'")  ? strchr(path->at, '\'')
                      : take(path, "\"") ? strchr(path->at, '"')
                                         : NULL;
  if (!close)
    return path->understood = false;
  const Word value = {path->at, (int)(close - path->at)};
  path->at = close + 1;
  for (char **pair = element->strings + 1; *pair; pair += 2)
    if (equals(name, pair[0]))
      return equals(value, pair[1]);
  return false;
}

/* Reads one test, without its opening bracket, and applies it. */
static bool passes(Path *path, const XmlElement *element, Index position) {
  bool passed = false;
  do {
    if (take(path, "@")) {
      passed |= has_attribute(path, element);
    } else if (take(path, "self::")) {
      passed |= equals(take_name(path), element->strings[0]);
    } else {
      char *end;
      passed |= strtol(path->at, &end, 10) == position;
      path->understood &= end > path->at;
      path->at = end;
    }
  } while (path->understood && take(path, "or"));
  path->understood &= path->by_position || take(path, "]");
  return passed;
}

/* Keeps those of the siblings from `first` on that pass the test at which `path` is. */
static void filter(Path *path, Index first, XmlSelection *selection) {
  const Path test = *path;
  const Index end = selection->count;
  passes(path, path->xml->elements, 0);
  selection->count = first;
  for (Index k = first; k < end; k++) {
    Path again = test;
    if (passes(&again, &path->xml->elements[selection->items[k]], k - first + 1))
      selection->items[selection->count++] = selection->items[k];
  }
}

static Index end_of(const Xml *xml, Index element) {
  return element == DOCUMENT ? xml->count : xml->elements[element].end;
}

/* Reads a step, and adds the children of `parent` that it selects. */
static void select_children(Path *path, Index parent, XmlSelection *selection, Offset *budget) {
  const Xml *xml = path->xml;
  const Index first = selection->count;
  const char *start = path->at;
  const Word name = path->by_position ? (Word){"*", 1} : take_name(path);
  Offset children = 1;
  for (Index e = parent + 1; e < end_of(xml, parent); e = xml->elements[e].end, children++)
    if (equals(name, "*") || equals(name, xml->elements[e].strings[0]))
      selection->items[selection->count++] = e;
  if (path->by_position)
    filter(path, first, selection);
  while (path->understood && take(path, "["))
    filter(path, first, selection);
  *budget -= children * (1 + (path->at - start) / 16);
}

/* `parents` are ascending, and are replaced. `spare` has room for all elements. */
static void take_step(Path *path, bool deep, XmlSelection *parents, XmlSelection *spare,
                      Offset *budget) {
  const Path step = *path;
  Index next = DOCUMENT;
  spare->count = 0;
  for (Index k = 0; k < parents->count; k++) {
    const Index parent = parents->items[k], end = deep ? end_of(path->xml, parent) : parent + 1;
    for (next = MAX(next, parent); *budget > 0 && next < end; next++) {
      *path = step;
      select_children(path, next, spare, budget);
    }
  }
  sort_indices(spare->count, spare->items);
  const XmlSelection old = *parents;
  *parents = *spare;
  *spare = old;
}

gslg_status xpath_select(const Xml *xml, const char *path, Scanner *scanner, Offset *budget,
                         Pool *pool, XmlSelection *selection, gslg_error *error) {
  SCRATCH(scratch);
  XmlSelection found = {1}, spare = {0};
  ALLOCATE(&scratch, found.items, xml->count);
  ALLOCATE(&scratch, spare.items, xml->count);
  found.items[0] = DOCUMENT;
  Path reader = {xml, path, true};
  reader.by_position = take(&reader, "element(");
  const bool enclosed = reader.by_position || take(&reader, "xpointer(");
  while (reader.understood && found.count > 0 && take(&reader, "/"))
    take_step(&reader, take(&reader, "/"), &found, &spare, budget);
  if (*budget <= 0)
    scan_fail(scanner, "the file's references take too long to follow");
  if (reader.understood && found.count == 0)
    scan_fail(scanner, "'%.200s' refers to nothing in this file", path);
  if (!reader.understood || (enclosed && !take(&reader, ")")) ||
      (take(&reader, "") && *reader.at) || (found.count > 0 && found.items[0] == DOCUMENT))
    scan_fail(scanner, "gslg cannot follow the reference '%.200s'; write out what it stands for",
              path);
  if (!ok(scanner))
    return GSLG_BAD_INPUT;
  selection->count = found.count;
  ALLOCATE(pool, selection->items, found.count);
  memcpy(selection->items, found.items, found.count * sizeof(Index));
  return GSLG_OK;
}
