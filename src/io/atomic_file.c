#include "io/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/index.h"
#include "base/text.h"
#include "gslg/output.h"

static gslg_status report(const AtomicFile *file, gslg_error *error) {
  errno = file->failure;
  return file->failure ? FAIL(GSLG_WRITE_FAILED, "%s: cannot write it: %m", file->path) : GSLG_OK;
}

static void note_failure(AtomicFile *file, bool failed) {
  if (failed && !file->failure)
    file->failure = errno;
}

/* A name that is taken may be anyone's, so another is tried. */
gslg_status atomic_file_open(AtomicFile *file, const char *path, gslg_error *error) {
  file->path = path;
  file->failure = strlen(path) < PATH_ROOM ? EEXIST : ENAMETOOLONG;
  for (int attempt = 0; file->failure == EEXIST && attempt < 10000; attempt++) {
    text_format(file->temporary, sizeof file->temporary, "%s.%d.part", path, attempt);
    file->descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    file->failure = file->descriptor < 0 ? errno : 0;
  }
  if (file->failure)
    file->temporary[0] = '\0';
  return report(file, error);
}

static void write_through(AtomicFile *file, const void *data, size_t size) {
  for (const char *left = data; size > 0 && !file->failure;) {
    const ssize_t written = write(file->descriptor, left, size);
    note_failure(file, written < 0 && errno != EINTR);
    left += MAX(written, 0);
    size -= MAX(written, 0);
  }
}

static void flush(AtomicFile *file) {
  write_through(file, file->buffer, file->pending);
  file->pending = 0;
}

void atomic_file_write(AtomicFile *file, const void *data, size_t size) {
  if (size > sizeof file->buffer - file->pending)
    flush(file);
  if (size > sizeof file->buffer) {
    write_through(file, data, size);
  } else if (size > 0) {
    memcpy(file->buffer + file->pending, data, size);
    file->pending += size;
  }
}

void atomic_file_print(AtomicFile *file, const char *format, ...) {
  char text[512];
  va_list arguments;
  va_start(arguments, format);
  text_format_list(text, sizeof text, format, arguments);
  va_end(arguments);
  atomic_file_write(file, text, strlen(text));
}

static void sync_folder(AtomicFile *file) {
  const char *slash = strrchr(file->path, '/');
  char folder[PATH_ROOM + 2];
  text_format(folder, sizeof folder, "%.*s.", slash ? (int)(slash + 1 - file->path) : 0,
              file->path);
  const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) /* a folder may be writable and yet not readable */
    return;
  note_failure(file, fsync(descriptor) != 0 && errno != EINVAL);
  close(descriptor);
}

gslg_status atomic_file_commit(AtomicFile *file, bool durable, gslg_error *error) {
  flush(file);
  note_failure(file, durable && fsync(file->descriptor) != 0);
  note_failure(file, close(file->descriptor) != 0);
  file->descriptor = -1;
  note_failure(file, !file->failure && rename(file->temporary, file->path) != 0);
  TRY(report(file, error));
  file->temporary[0] = '\0';
  if (durable)
    sync_folder(file);
  return report(file, error);
}

void atomic_file_abandon(AtomicFile *file) {
  if (!file->temporary[0])
    return;
  if (file->descriptor >= 0)
    close(file->descriptor);
  unlink(file->temporary);
  file->temporary[0] = '\0';
}

gslg_status gslg_file_replace(const char *path, const void *data, size_t size, bool durable,
                              gslg_error *error) {
  REQUIRE(path && (data || size == 0));
  LOCAL_ATOMIC_FILE(file);
  TRY(atomic_file_open(&file, path, error));
  atomic_file_write(&file, data, size);
  return atomic_file_commit(&file, durable, error);
}
