#include "case/path.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* `folder` is its first `length` bytes, which are none or end in a slash. Leaves `*path` as it was
 * and sets errno if nothing is there. */
static gslg_status look_in(Pool *pool, const char *folder, int length, const char *name,
                           const char **path, gslg_error *error) {
  char *candidate;
  ALLOCATE_TEXT(pool, candidate, "%.*s%s", length, folder, name);
  /* Windows users separate folders with backslashes. */
  if (access(candidate, F_OK) != 0)
    for (char *letter = candidate + length; (letter = strchr(letter, '\\'));)
      *letter = '/';
  if (access(candidate, F_OK) == 0)
    *path = candidate;
  return GSLG_OK;
}

gslg_status path_resolve(Case *spec, const Node *node, const char **path, gslg_error *error) {
  const char *name = node->text, *home = getenv("HOME"), *slash = strrchr(spec->path, '/');
  if (home && strncmp(name, "~/", 2) == 0)
    ALLOCATE_TEXT(&spec->pool, name, "%s%s", home, node->text + 1);
  const int length = slash && name[0] != '/' ? (int)(slash - spec->path) + 1 : 0;
  const bool given_by_set = node->place.line == 0;
  *path = NULL;
  TRY(look_in(&spec->pool, spec->path, length, name, path, error));
  if (!*path && given_by_set)
    TRY(look_in(&spec->pool, "", 0, name, path, error));
  if (*path)
    return GSLG_OK;
  return REFUSE(node, "cannot open '%.*s%.400s': %s%s", length, spec->path, name, strerror(errno),
                name[0] == '/' ? ""
                : given_by_set ? "; it is neither beside the case file nor in the working directory"
                               : "; paths are relative to the case file");
}
