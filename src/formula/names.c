#include "formula/names.h"

#include "base/hash.h"

static size_t bucket_of(const char *text, size_t length) {
  uint64_t hash = 0;
  for (size_t i = 0; i < length; i++)
    hash = hash_word(hash, (unsigned char)text[i]);
  return hash % NAME_BUCKETS;
}

const Name *names_find(const Names *names, const char *text, size_t length) {
  const Name *name = names->buckets[bucket_of(text, length)];
  while (name && (strncmp(name->text, text, length) != 0 || name->text[length] != '\0'))
    name = name->next;
  return name;
}

gslg_status names_add(Names *names, Pool *pool, const char *text, Meaning meaning,
                      gslg_error *error) {
  if (names->count == MAX_NAMES)
    return FAIL(GSLG_BAD_INPUT, "there are more than %d names", MAX_NAMES);
  Name *name, **bucket = &names->buckets[bucket_of(text, strlen(text))];
  RESERVE(pool, names->all, names->capacity, names->count + 1);
  ALLOCATE(pool, name, 1);
  *name = (Name){.meaning = meaning, .next = *bucket};
  TRY(pool_copy_text(pool, text, &name->text, error));
  names->all[names->count++] = *bucket = name;
  return GSLG_OK;
}
