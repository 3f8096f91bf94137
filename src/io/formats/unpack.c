#include "io/formats/unpack.h"

#include <limits.h>
#include <lz4.h>
#include <lzma.h>
#include <string.h>
#include <zlib.h>

/* Twice what LZMA's highest level needs. */
enum { LZMA_MEMORY = 130 << 20 };

static gslg_status verdict(bool whole, bool starved) {
  return whole ? GSLG_OK : starved ? GSLG_NO_MEMORY : GSLG_BAD_INPUT;
}

static gslg_status unpack_zlib(const char *packed, size_t packed_size, char *bytes, size_t size) {
  uLongf written = size;
  const int result = uncompress((Bytef *)bytes, &written, (const Bytef *)packed, packed_size);
  return verdict(result == Z_OK && written == size, result == Z_MEM_ERROR);
}

static gslg_status unpack_lz4(const char *packed, size_t packed_size, char *bytes, size_t size) {
  return verdict(packed_size <= INT_MAX && size <= INT_MAX &&
                     LZ4_decompress_safe(packed, bytes, (int)packed_size, (int)size) == (int)size,
                 false);
}

static gslg_status unpack_lzma(const char *packed, size_t packed_size, char *bytes, size_t size) {
  uint64_t memory = LZMA_MEMORY;
  size_t taken = 0, written = 0;
  const lzma_ret result =
      lzma_stream_buffer_decode(&memory, 0, NULL, (const uint8_t *)packed, &taken, packed_size,
                                (uint8_t *)bytes, &written, size);
  return verdict(result == LZMA_OK && written == size, result == LZMA_MEM_ERROR);
}

Unpacker *unpacker_find(const char *compressor) {
  return strcmp(compressor, "vtkZLibDataCompressor") == 0   ? unpack_zlib
         : strcmp(compressor, "vtkLZ4DataCompressor") == 0  ? unpack_lz4
         : strcmp(compressor, "vtkLZMADataCompressor") == 0 ? unpack_lzma
                                                            : NULL;
}
