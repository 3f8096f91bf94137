/* How a call reports failure. */
#ifndef GSLG_STATUS_H
#define GSLG_STATUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define GSLG_API extern "C" __attribute__((visibility("default")))
#else
#define GSLG_API __attribute__((visibility("default")))
#endif

typedef enum gslg_status {
  GSLG_OK = 0,
  GSLG_BAD_INPUT = 1,    /* an argument, formula or file that cannot be used */
  GSLG_FOLDED = 2,       /* the time step turns a cell inside out */
  GSLG_NO_MEMORY = 3,    /* an allocation failed, or is predicted to */
  GSLG_WRITE_FAILED = 4, /* a file could not be written; an earlier file of that name is whole */
  GSLG_SOLVE_FAILED = 5  /* no convergence, or a solution that is no longer finite */
} gslg_status;

/* The last argument of every call that can fail; it may be NULL. On failure the message gives the
 * place, the cause and, where there is one, the cure. */
typedef struct gslg_error {
  char message[1024];
} gslg_error;

/* "major.minor.patch". */
GSLG_API const char *gslg_version(void);

#endif
