/* The output folder, which one run holds at a time. */
#pragma once

#include "base/memory.h"

#define CHECKPOINT_FILE "checkpoint.gslg"

/* Not held when zeroed. */
typedef struct {
  char path[3600];
  bool held;
  int descriptor;
} Folder;

#define LOCAL_FOLDER(name) Folder name __attribute__((cleanup(folder_release))) = {0}

/* Settles on `chosen`, or on CASE-out if that is NULL. Holds the folder if it exists, and otherwise
 * checks that it could be made. Changes nothing. */
gslg_status folder_reserve(Folder *folder, const char *chosen, const char *case_path,
                           gslg_error *error);

/* Makes and holds a reserved folder. */
gslg_status folder_create(Folder *folder, gslg_error *error);

void folder_release(Folder *folder);

typedef struct {
  char text[4096];
} FilePath;

FilePath folder_path(const Folder *folder, const char *name);
bool folder_contains(const Folder *folder, const char *name);

/* Waits until a file's contents, or with "." the folder's list of names, are on the disk. */
gslg_status folder_sync(const Folder *folder, const char *name, gslg_error *error);

/* Reports errno for a file that could not be written. */
gslg_status folder_fail(const Folder *folder, const char *name, gslg_error *error);
