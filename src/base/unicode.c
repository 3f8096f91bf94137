#include "base/unicode.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static int encoded_length(uint32_t code) {
  return code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}

uint32_t unicode_decode(const char **text, const char *end) {
  const unsigned char *bytes = (const unsigned char *)(*text)++;
  if (bytes[0] < 0x80)
    return bytes[0];
  const int length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
  if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || end - *text < length - 1)
    return UNICODE_INVALID;
  uint32_t code = bytes[0] & (0x7F >> length);
  for (int i = 1; i < length; i++) {
    if ((bytes[i] & 0xC0) != 0x80)
      return UNICODE_INVALID;
    code = code << 6 | (bytes[i] & 0x3F);
  }
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (encoded_length(code) != length || surrogate || code > 0x10FFFF)
    return UNICODE_INVALID;
  *text += length - 1;
  return code;
}

char *unicode_encode(uint32_t code, char *text) {
  static const unsigned char leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
  const int length = encoded_length(code);
  for (int i = length - 1; i > 0; i--, code >>= 6)
    text[i] = (char)(0x80 | (code & 0x3F));
  text[0] = (char)(leads[length] | code);
  return text + length;
}

static bool is_printable(uint32_t code) {
  const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
  const bool reserved = (code >= 0xFDD0 && code < 0xFDF0) || (code & 0xFFFE) == 0xFFFE;
  return !control && !reserved && code != UNICODE_INVALID;
}

void unicode_make_printable(char *text) {
  const char *next = text, *end = text + strlen(text);
  while (next < end) {
    const uint32_t code = unicode_decode(&next, end);
    text = unicode_encode(is_printable(code) ? code : '?', text);
  }
  *text = '\0';
}

Printable unicode_printable(const char *text) {
  Printable copy;
  snprintf(copy.text, sizeof copy.text, "%s", text);
  unicode_make_printable(copy.text);
  return copy;
}
