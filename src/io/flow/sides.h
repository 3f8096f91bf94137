/* Tells the walls from the openings, and finds the flow through each side. */
#pragma once

#include "io/flow/volumes.h"

typedef struct {
  bool known; /* the file gives its velocity */
  Vector velocity;
  bool open;
  double speed;  /* outwards; zero on a wall */
  Index stretch; /* its first side: sides of one boundary and kind that join smoothly form one */
} SideFlow;

bool sides_lies_along(const Side *side, const Vector velocity);

/* Completes `flows`, of which `known` and `velocity` are set. `given` is by volume. */
gslg_status sides_classify(const Volumes *volumes, const double *given, SideFlow *flows,
                           gslg_error *error);
