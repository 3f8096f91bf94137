#include "io/formats/contents.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"
#include "base/unicode.h"

static gslg_status map(int file, Contents *contents, gslg_error *error) {
  struct stat status;
  if (file < 0 || fstat(file, &status) != 0)
    return FAIL(GSLG_BAD_INPUT, "%s: cannot open it: %m", contents->name);
  if (!S_ISREG(status.st_mode))
    return FAIL(GSLG_BAD_INPUT, "%s: is %s, not a file", contents->name,
                S_ISDIR(status.st_mode) ? "a folder" : "a device or a pipe");
  if (status.st_size == 0)
    return FAIL(GSLG_BAD_INPUT, "%s: the file is empty", contents->name);
  void *mapping = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
  if (mapping == MAP_FAILED)
    return FAIL(errno == ENOMEM ? GSLG_NO_MEMORY : GSLG_BAD_INPUT, "%s: cannot read it: %m",
                contents->name);
  contents->bytes = contents->mapping = mapping;
  contents->size = contents->mapped = status.st_size;
  contents->identity = hash_word(hash_word(0, status.st_dev), status.st_ino);
  return GSLG_OK;
}

gslg_status contents_open(const char *path, Contents *contents, gslg_error *error) {
  contents->name = path;
  const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  const gslg_status status = map(file, contents, error);
  if (file >= 0)
    close(file);
  return status;
}

static gslg_status transcode(Contents *contents, size_t start, int high_byte, gslg_error *error) {
  const unsigned char *in = (const unsigned char *)contents->bytes;
  char *text, *out;
  ALLOCATE(&contents->pool, text, contents->size / 2 * 3 + 1);
  out = text;
  uint32_t lead = 0;
  for (size_t at = start; at + 1 < contents->size; at += 2) {
    const uint32_t unit = (uint32_t)in[at + high_byte] << 8 | in[at + 1 - high_byte];
    const bool completes = lead && unit >> 10 == 0x37;
    if (unit >> 10 != 0x36)
      out =
          unicode_encode(completes ? 0x10000 + ((lead & 0x3ff) << 10) + (unit & 0x3ff) : unit, out);
    lead = unit >> 10 == 0x36 ? unit : 0;
  }
  contents->bytes = text;
  contents->size = out - text;
  contents->transcoded = true;
  return GSLG_OK;
}

gslg_status contents_decode(Contents *contents, gslg_error *error) {
  const char *b = contents->bytes;
  if (contents->size < 4)
    return GSLG_OK;
  if (memcmp(b, "\xef\xbb\xbf", 3) == 0) {
    contents->bytes += 3;
    contents->size -= 3;
  } else if (memcmp(b, "\xff\xfe", 2) == 0 || memcmp(b, "\xfe\xff", 2) == 0) {
    return transcode(contents, 2, b[0] == '\xff', error);
  } else if ((b[0] && !b[1] && b[2] && !b[3]) || (!b[0] && b[1] && !b[2] && b[3])) {
    return transcode(contents, 0, !b[1], error);
  }
  return GSLG_OK;
}

gslg_status contents_path_of(const Contents *contents, const char *name, size_t length, Pool *pool,
                             char **path, gslg_error *error) {
  const char *slash = strrchr(contents->name, '/');
  const size_t folder = slash && length > 0 && *name != '/' ? slash + 1 - contents->name : 0;
  CALLOCATE(pool, *path, folder + length + 1);
  memcpy(*path, contents->name, folder);
  memcpy(*path + folder, name, length);
  /* Windows separates folders with backslashes. */
  if (strchr(*path + folder, '\\') && access(*path, F_OK) != 0)
    for (char *letter = *path + folder; (letter = strchr(letter, '\\'));)
      *letter = '/';
  return GSLG_OK;
}

void contents_close(Contents *contents) {
  if (contents->mapping)
    munmap(contents->mapping, contents->mapped);
  pool_clear(&contents->pool);
  *contents = (Contents){0};
}
