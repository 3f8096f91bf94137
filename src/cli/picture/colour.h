/* The colour map of the pictures. */
#pragma once

#include <stdint.h>

/* 0xRRGGBB in sRGB, from dark violet at 0 through teal to light yellow at 1. Lightness, as the eye
 * sees it, rises evenly, so that equal steps in value look equal, in grey too. */
uint32_t colour_map(double fraction);
