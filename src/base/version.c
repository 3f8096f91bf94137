#include "gslg/status.h"

const char *gslg_version(void) {
  return VERSION;
}
