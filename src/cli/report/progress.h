/* A bar with the time left, on standard error if that is a terminal. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  bool visible;
  int64_t first, last;
  double started_at, drawn_at;
} Progress;

/* For steps from `first` to `last`. */
Progress progress_start(bool quiet, int64_t first, int64_t last);

/* Cheap enough to call at every step. */
void progress_update(Progress *progress, int64_t step);

/* Leaves the line empty. */
void progress_erase(Progress *progress);

#define LOCAL_PROGRESS(name, ...)                                                                  \
  Progress name __attribute__((cleanup(progress_erase))) = progress_start(__VA_ARGS__)
