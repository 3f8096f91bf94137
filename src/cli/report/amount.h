/* Quantities as a person would say them, returned by value. */
#pragma once

#include <stdint.h>

typedef struct {
  char text[40];
} Amount;

/* "12.5 ms", "3.21 s", "4 min 05 s", "2 h 10 min". */
Amount amount_of_time(double seconds);

/* "1,048,576". */
Amount amount_grouped(int64_t count);

/* "1 thread", "2,000 steps". */
Amount amount_of(int64_t count, const char *noun);
