#include "support/draft.h"

#include <stdlib.h>

#include "gslg/output.h"

gslg_status draft_open(Draft *draft, gslg_error *error) {
  draft->stream = open_memstream(&draft->bytes, &draft->size);
  return draft->stream ? GSLG_OK : FAIL(GSLG_NO_MEMORY, "out of memory");
}

gslg_status draft_finish(Draft *draft, gslg_error *error) {
  return fflush(draft->stream) == 0 && !ferror(draft->stream)
             ? GSLG_OK
             : FAIL(GSLG_NO_MEMORY, "out of memory");
}

gslg_status draft_save(Draft *draft, const char *path, gslg_error *error) {
  TRY(draft_finish(draft, error));
  return gslg_file_replace(path, draft->bytes, draft->size, false, error);
}

void draft_discard(Draft *draft) {
  if (draft->stream)
    fclose(draft->stream);
  free(draft->bytes);
  *draft = (Draft){0};
}
