#include "base/limits.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

#include "base/text.h"
#include "base/visit.h"
#include "gslg/machine.h"

enum { PATH_ROOM = 4352 };

/* The number in the given column after `key`, on the first line of the file that starts with `key`.
 * NaN, which fmin passes over, if there is none: an unlimited group has "max" there. */
static double read_number(const char *folder, const char *name, const char *key, int column) {
  char path[PATH_ROOM], line[256];
  text_format(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "re");
  if (!file)
    return NAN;
  double number = NAN;
  while (fgets(line, sizeof line, file)) {
    if (strncmp(line, key, strlen(key)) != 0)
      continue;
    char *start = line + strlen(key), *end;
    for (int c = 0; c <= column; c++, start = end) {
      number = text_to_double(start, &end);
      number = end == start ? NAN : number;
    }
    break;
  }
  fclose(file);
  return number;
}

static double processors_of_group(const char *folder) {
  const double v2 = read_number(folder, "cpu.max", "", 0) / read_number(folder, "cpu.max", "", 1);
  const double v1 = read_number(folder, "cpu.cfs_quota_us", "", 0) /
                    read_number(folder, "cpu.cfs_period_us", "", 0);
  return v1 > 0 ? v1 : v2;
}

/* Of a group with those below it, as its usage is. Version 1 has that under a key of its own. */
static double bytes_of_family(const char *folder, const char *key, const char *total_key) {
  return fmax(fmax(read_number(folder, "memory.stat", key, 0),
                   read_number(folder, "memory.stat", total_key, 0)),
              0);
}

/* The kernel gives a group's cached files back on demand, so they count as free. */
static double memory_of_group(const char *folder) {
  const double cached = bytes_of_family(folder, "inactive_file ", "total_inactive_file ") +
                        bytes_of_family(folder, "active_file ", "total_active_file ");
  const double v2 = read_number(folder, "memory.max", "", 0) -
                    fmax(read_number(folder, "memory.current", "", 0), 0);
  const double v1 = read_number(folder, "memory.limit_in_bytes", "", 0) -
                    fmax(read_number(folder, "memory.usage_in_bytes", "", 0), 0);
  return fmin(v1, v2) + cached;
}

/* The least `limit` of the process's groups and all their ancestors, in either cgroup version. */
static double tightest(const char *root, double (*limit)(const char *folder)) {
  char line[PATH_ROOM], folder[PATH_ROOM];
  text_format(folder, sizeof folder, "%s/proc/self/cgroup", root);
  FILE *groups = fopen(folder, "re");
  double least = INFINITY;
  while (groups && fgets(line, sizeof line, groups)) { /* id:controllers:path */
    line[strcspn(line, "\n")] = '\0';
    char *controllers = strchr(line, ':');
    char *path = controllers ? strchr(++controllers, ':') : NULL;
    if (!path)
      continue;
    *path++ = '\0';
    for (char *end = path + strlen(path); end; end = strrchr(path, '/')) {
      *end = '\0';
      text_format(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, controllers, path);
      least = fmin(least, limit(folder));
    }
  }
  if (groups)
    fclose(groups);
  return least;
}

double limits_processors(const char *root) {
  return tightest(root, processors_of_group);
}

double limits_memory(const char *root) {
  return fmin(tightest(root, memory_of_group),
              1024 * read_number(root, "proc/meminfo", "MemAvailable:", 0));
}

static double own_bytes(const char *key) {
  return fmax(1024 * read_number("", "proc/self/status", key, 0), 0);
}

static double left_under_rlimit(int resource, const char *usage_key) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return INFINITY;
  return (double)limit.rlim_cur - own_bytes(usage_key);
}

size_t gslg_memory_available(void) {
  VISIT(1);
  const double own =
      fmin(left_under_rlimit(RLIMIT_AS, "VmSize:"), left_under_rlimit(RLIMIT_DATA, "VmData:"));
  return (size_t)fmax(0, fmin(fmin(limits_memory(""), own), (double)(SIZE_MAX / 4)));
}
