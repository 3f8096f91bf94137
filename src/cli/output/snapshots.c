#include "output/snapshots.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STEM "solution-"

SnapshotName snapshots_name(int64_t step, const char *suffix) {
  SnapshotName name;
  snprintf(name.text, sizeof name.text, STEM "%06" PRId64 "%.8s", step, suffix);
  return name;
}

static bool has_reached(const Snapshots *snapshots, int64_t step) {
  return snapshots->count > 0 && snapshots->taken[snapshots->count - 1].step >= step;
}

static gslg_status remember(Snapshots *snapshots, Snapshot snapshot, gslg_error *error) {
  RESERVE(&snapshots->pool, snapshots->taken, snapshots->capacity, snapshots->count + 1);
  snapshots->taken[snapshots->count++] = snapshot;
  snapshots->unlisted = true;
  return GSLG_OK;
}

/* The .pvd is our own, with one snapshot to a line. */
static bool parse_entry(const char *line, Snapshot *snapshot) {
  static const char time_key[] = "timestep=\"", file_key[] = "file=\"" STEM;
  const char *time = strstr(line, time_key), *file = strstr(line, file_key);
  if (!time || !file)
    return false;
  snapshot->time = strtod(time + strlen(time_key), NULL);
  snapshot->step = strtoll(file + strlen(file_key), NULL, 10);
  return true;
}

gslg_status snapshots_resume(Snapshots *snapshots, int64_t step, gslg_error *error) {
  FILE *file = fopen(folder_path(snapshots->folder, SNAPSHOTS_FILE).text, "rb");
  if (!file)
    return errno == ENOENT ? GSLG_OK : folder_fail(snapshots->folder, SNAPSHOTS_FILE, error);
  gslg_status status = GSLG_OK;
  Snapshot snapshot;
  for (char line[256]; status == GSLG_OK && fgets(line, sizeof line, file);)
    if (parse_entry(line, &snapshot) && snapshot.step <= step &&
        !has_reached(snapshots, snapshot.step))
      status = remember(snapshots, snapshot, error);
  if (ferror(file))
    status = folder_fail(snapshots->folder, SNAPSHOTS_FILE, error);
  fclose(file);
  snapshots->durable = snapshots->count;
  return status;
}

gslg_status snapshots_add(Snapshots *snapshots, const gslg_solver *solver, gslg_error *error) {
  int64_t steps;
  double time;
  TRY(gslg_solver_get_time(solver, &steps, &time, error));
  if (has_reached(snapshots, steps))
    return GSLG_OK;
  const FilePath path = folder_path(snapshots->folder, snapshots_name(steps, ".vtu").text);
  TRY(gslg_solver_write_vtu(solver, path.text, error));
  return remember(snapshots, (Snapshot){steps, time}, error);
}

static gslg_status write_list(const Snapshots *snapshots, gslg_error *error) {
  SCRATCH(scratch);
  double *times;
  const char **names;
  CALLOCATE(&scratch, times, snapshots->count);
  CALLOCATE(&scratch, names, snapshots->count);
  for (size_t i = 0; i < snapshots->count; i++) {
    times[i] = snapshots->taken[i].time;
    ALLOCATE_TEXT(&scratch, names[i], "%s", snapshots_name(snapshots->taken[i].step, ".vtu").text);
  }
  return gslg_collection_write(folder_path(snapshots->folder, SNAPSHOTS_FILE).text,
                               snapshots->count, times, names, error);
}

gslg_status snapshots_flush(Snapshots *snapshots, bool durable, gslg_error *error) {
  if (snapshots->unlisted)
    TRY(write_list(snapshots, error));
  snapshots->unlisted = false;
  if (!durable)
    return GSLG_OK;
  for (; snapshots->durable < snapshots->count; snapshots->durable++)
    TRY(folder_sync(snapshots->folder,
                    snapshots_name(snapshots->taken[snapshots->durable].step, ".vtu").text, error));
  return folder_sync(snapshots->folder, SNAPSHOTS_FILE, error);
}

void snapshots_close(Snapshots *snapshots) {
  pool_clear(&snapshots->pool);
  *snapshots = (Snapshots){0};
}
