#include "output/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static gslg_status choose_path(Folder *folder, const char *chosen, const char *case_path,
                               gslg_error *error) {
  const char *slash = strrchr(case_path, '/'), *name = slash ? slash + 1 : case_path;
  const char *dot = strrchr(name, '.');
  const int stem = (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name));
  const int length = chosen ? snprintf(folder->path, sizeof folder->path, "%s", chosen)
                            : snprintf(folder->path, sizeof folder->path, "%.*s-out", stem, name);
  if (length <= 0 || (size_t)length >= sizeof folder->path)
    return FAIL(GSLG_BAD_INPUT, "--output needs a path of 1 to %zu bytes", sizeof folder->path - 1);
  return GSLG_OK;
}

static gslg_status fail_to_use(const Folder *folder, gslg_error *error) {
  return FAIL(GSLG_WRITE_FAILED, "%s: cannot write the output there: %s; give another --output",
              folder->path, strerror(errno));
}

/* Locking the folder itself leaves no file behind, and the lock dies with the process. */
static gslg_status hold(Folder *folder, gslg_error *error) {
  folder->descriptor = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  folder->held = folder->descriptor >= 0;
  if (!folder->held || access(folder->path, W_OK | X_OK) != 0)
    return fail_to_use(folder, error);
  /* Any other failure is a file system without locks, which is no reason not to run. */
  if (flock(folder->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    return FAIL(GSLG_BAD_INPUT,
                "%s: another run is using this folder; wait for it, or give another --output",
                folder->path);
  return GSLG_OK;
}

static gslg_status check_creatable(const Folder *folder, gslg_error *error) {
  Folder copy = *folder;
  char *ancestor = copy.path;
  while (access(ancestor, F_OK) != 0 && errno == ENOENT && strcmp(ancestor, ".") != 0)
    ancestor = dirname(ancestor);
  return access(ancestor, W_OK | X_OK) == 0 ? GSLG_OK : fail_to_use(folder, error);
}

gslg_status folder_reserve(Folder *folder, const char *chosen, const char *case_path,
                           gslg_error *error) {
  TRY(choose_path(folder, chosen, case_path, error));
  return access(folder->path, F_OK) == 0 ? hold(folder, error) : check_creatable(folder, error);
}

gslg_status folder_create(Folder *folder, gslg_error *error) {
  if (folder->held)
    return GSLG_OK;
  FilePath path = folder_path(folder, "");
  for (char *slash = path.text; (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    if (access(path.text, F_OK) != 0 && mkdir(path.text, 0777) != 0 && errno != EEXIST)
      return fail_to_use(folder, error);
    *slash = '/';
  }
  return hold(folder, error);
}

void folder_release(Folder *folder) {
  if (folder->held)
    close(folder->descriptor);
  folder->held = false;
}

FilePath folder_path(const Folder *folder, const char *name) {
  FilePath path;
  const bool ends_in_slash = folder->path[strlen(folder->path) - 1] == '/';
  snprintf(path.text, sizeof path.text, "%s%s%.255s", folder->path, ends_in_slash ? "" : "/", name);
  return path;
}

bool folder_contains(const Folder *folder, const char *name) {
  return folder->held && faccessat(folder->descriptor, name, F_OK, 0) == 0;
}

gslg_status folder_sync(const Folder *folder, const char *name, gslg_error *error) {
  const int file = openat(folder->descriptor, name, O_RDONLY | O_CLOEXEC);
  if (file < 0)
    return errno == ENOENT ? GSLG_OK : folder_fail(folder, name, error);
  const gslg_status status =
      fsync(file) == 0 || errno == EINVAL ? GSLG_OK : folder_fail(folder, name, error);
  close(file);
  return status;
}

gslg_status folder_fail(const Folder *folder, const char *name, gslg_error *error) {
  const char *cause = strerror(errno);
  return FAIL(GSLG_WRITE_FAILED, "%s: cannot write: %s", folder_path(folder, name).text, cause);
}
