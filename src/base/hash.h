/* Fingerprints. Checkpoints store them, so these functions must never change. */
#pragma once

#include <stdint.h>
#include <string.h>

static inline uint64_t hash_word(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15u + 1;
  return hash ^ (hash >> 29);
}

static inline uint64_t hash_number(uint64_t hash, double number) {
  const double unsigned_zero = number + 0.0;
  uint64_t bits;
  memcpy(&bits, &unsigned_zero, sizeof bits);
  return hash_word(hash, bits);
}

static inline uint64_t hash_text(uint64_t hash, const char *text) {
  for (; *text; text++)
    hash = hash_word(hash, (unsigned char)*text);
  return hash_word(hash, 0);
}
