/* A file that appears whole or not at all: it is written under another name, and then renamed. */
#pragma once

#include "base/error.h"

enum { PATH_ROOM = 4096 };

/* After the first failure, writing does nothing, and atomic_file_commit reports it. */
typedef struct {
  const char *path;
  char temporary[PATH_ROOM + 32];
  int descriptor;
  int failure; /* an errno */
  size_t pending;
  char buffer[8192]; /* gathers small writes */
} AtomicFile;

#define LOCAL_ATOMIC_FILE(name) AtomicFile name __attribute__((cleanup(atomic_file_abandon))) = {0}

gslg_status atomic_file_open(AtomicFile *file, const char *path, gslg_error *error);

void atomic_file_write(AtomicFile *file, const void *data, size_t size);
void atomic_file_print(AtomicFile *file, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* If `durable`, the file and its name are on the disk when this returns. */
gslg_status atomic_file_commit(AtomicFile *file, bool durable, gslg_error *error);

/* Removes what was written, unless it was committed. */
void atomic_file_abandon(AtomicFile *file);
