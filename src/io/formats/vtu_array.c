#include "io/formats/vtu_array.h"

#include "io/formats/unpack.h"

/* Even a regular mesh takes more than a byte, compressed, for every few of its numbers; LZMA packs
 * far more tightly than the others. */
enum { NUMBERS_PER_BYTE = 8, NUMBERS_PER_LZMA_BYTE = 128, FREE_NUMBERS = 1 << 20 };

void vtu_arrays_open(const Xml *xml, int threads, VtuArrays *arrays) {
  const XmlElement *root = xml->elements, *last = &xml->elements[xml->count - 1];
  const char *compressor = xml_attribute(root, "compressor", "");
  *arrays = (VtuArrays){
      .xml = xml,
      .team = {MAX(1, threads), GSLG_KERNEL_SCALAR},
      .header_size = strcmp(xml_attribute(root, "header_type", ""), "UInt64") == 0 ? 8 : 4,
      .swapped = (strcmp(xml_attribute(root, "byte_order", ""), "BigEndian") == 0) !=
                 machine_is_big_endian(),
      .compressor = compressor,
      .allowance = (strstr(compressor, "LZMA") ? NUMBERS_PER_LZMA_BYTE : NUMBERS_PER_BYTE) *
                       xml->contents->size +
                   FREE_NUMBERS};
  if (xml_is(last, "AppendedData")) {
    const char *mark =
        memchr(xml->contents->bytes + last->text_start, '_', last->text_end - last->text_start);
    arrays->appended = mark ? mark + 1 : NULL;
    arrays->appended_is_raw = strcmp(xml_attribute(last, "encoding", ""), "raw") == 0;
  }
}

static NumberType type_of(const XmlElement *element) {
  static const char *const names[3][4] = {{"Int8", "Int16", "Int32", "Int64"},
                                          {"UInt8", "UInt16", "UInt32", "UInt64"},
                                          {"-", "-", "Float32", "Float64"}};
  for (int kind = SIGNED; kind <= FLOATING; kind++)
    for (int k = kind == FLOATING ? 2 : 0; k < 4; k++)
      if (strcmp(xml_attribute(element, "type", ""), names[kind][k]) == 0)
        return (NumberType){kind, 1 << k};
  return (NumberType){SIGNED, 0};
}

/* Bytes, raw or in base64. Writers encode a header and its data together or each by itself, so
 * padding may come anywhere. */
typedef struct {
  const char *at, *end;
  bool raw;
  uint32_t bits;
  int bit_count;
} Stream;

static int sextet(unsigned char c) {
  static const signed char values[80] = {
      62, -1, -1, -1, 63, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, -1, -1, -1, -1, -1,
      -1, -1, 0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15, 16, 17,
      18, 19, 20, 21, 22, 23, 24, 25, -1, -1, -1, -1, -1, -1, 26, 27, 28, 29, 30, 31,
      32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51};
  return c >= '+' && c <= 'z' ? values[c - '+'] : -1;
}

static bool stream_take(Stream *result, size_t size, char *bytes) {
  Stream stream = *result;
  if (size > (size_t)(stream.end - stream.at))
    return false;
  if (stream.raw) {
    memcpy(bytes, stream.at, size);
    result->at += size;
    return true;
  }
  for (size_t taken = 0; taken < size; stream.at++) {
    const int value = stream.at < stream.end ? sextet(*stream.at) : -1;
    if (value < 0) {
      if (stream.at == stream.end || (*stream.at != '=' && (unsigned char)*stream.at > ' '))
        return false;
      stream.bit_count = *stream.at == '=' ? 0 : stream.bit_count;
      continue;
    }
    stream.bits = stream.bits << 6 | value;
    if ((stream.bit_count += 6) >= 8)
      bytes[taken++] = (char)(stream.bits >> (stream.bit_count -= 8));
  }
  *result = stream;
  return true;
}

/* A count from a header; -1 if the data end. */
static double stream_count(const VtuArrays *arrays, Stream *stream) {
  char bytes[8];
  double count = -1;
  if (stream_take(stream, arrays->header_size, bytes))
    numbers_convert((NumberType){UNSIGNED, arrays->header_size}, arrays->swapped, 1, bytes, &count);
  return count;
}

static const char *const DAMAGED =
    "its binary data are damaged or cut short, or not of the size that the grid needs";

/* The header has the number of blocks, their size, that of the last, and each one's packed size. */
static gslg_status inflate_blocks(const VtuArrays *arrays, Unpacker *unpack, Stream *stream,
                                  size_t size, char *bytes, bool *sound, gslg_error *error) {
  SCRATCH(scratch);
  const double blocks = stream_count(arrays, stream), block = stream_count(arrays, stream),
               last = stream_count(arrays, stream);
  const double left = (double)(stream->end - stream->at);
  *sound = blocks == 0 && size == 0;
  if (blocks < 1 || blocks > left / 4 || block < 1 || block > 1e15 || last < 0 || last > block ||
      (blocks - 1) * block + (last > 0 ? last : block) != (double)size)
    return GSLG_OK;
  size_t *start;
  CALLOCATE(&scratch, start, (size_t)blocks + 1);
  for (size_t b = 0; b < (size_t)blocks; b++) {
    const double packed = stream_count(arrays, stream);
    if (packed < 0 || packed + (double)start[b] > left)
      return GSLG_OK;
    start[b + 1] = start[b] + (size_t)packed;
  }
  char *packed;
  ALLOCATE(&scratch, packed, start[(size_t)blocks]);
  if (!stream_take(stream, start[(size_t)blocks], packed))
    return GSLG_OK;
  bool damaged = false, starved = false;
#pragma omp parallel for num_threads(team_size(arrays->team, (Offset)size / 64))                   \
    reduction(|                                                                                    \
              : damaged, starved)
  for (size_t b = 0; b < (size_t)blocks; b++) {
    if (damaged)
      continue;
    const size_t at = b * (size_t)block, expected = MIN((size_t)block, size - at);
    const gslg_status status =
        unpack(packed + start[b], start[b + 1] - start[b], bytes + at, expected);
    starved = status == GSLG_NO_MEMORY;
    damaged = status != GSLG_OK;
  }
  *sound = !damaged;
  return starved
             ? FAIL(GSLG_NO_MEMORY, "out of memory while reading %s", arrays->xml->contents->name)
             : GSLG_OK;
}

static gslg_status read_binary(const VtuArrays *arrays, const XmlElement *element, NumberType type,
                               size_t count, double *values, gslg_error *error) {
  SCRATCH(scratch);
  const Contents *contents = arrays->xml->contents;
  Scanner scanner = xml_scanner_at(arrays->xml, element, error);
  Stream stream = {.at = contents->bytes + element->text_start,
                   .end = contents->bytes + element->text_end};
  if (strcmp(xml_attribute(element, "format", ""), "appended") == 0) {
    const double offset = xml_number(&scanner, element, "offset", "");
    if (!ok(&scanner) || !arrays->appended || offset < 0 ||
        offset > (double)(scanner.end - arrays->appended))
      return scan_fail(
          &scanner,
          "the array's offset is not within any appended data; the file is damaged or cut short");
    stream = (Stream){.at = arrays->appended + (size_t)offset,
                      .end = scanner.end,
                      .raw = arrays->appended_is_raw};
  }
  const size_t size = count * type.size;
  char *bytes;
  bool sound;
  ALLOCATE(&scratch, bytes, size);
  Unpacker *unpack = unpacker_find(arrays->compressor);
  if (*arrays->compressor && !unpack)
    return scan_fail(
        &scanner,
        "the data are compressed with %.40s; save them with zlib, LZ4 or LZMA, or uncompressed",
        arrays->compressor);
  if (unpack)
    TRY(inflate_blocks(arrays, unpack, &stream, size, bytes, &sound, error));
  else
    sound = stream_count(arrays, &stream) == (double)size && stream_take(&stream, size, bytes);
  if (!sound && count > 0)
    return scan_fail(&scanner, "array '%.60s': %s", xml_attribute(element, "Name", ""), DAMAGED);
  numbers_convert(type, arrays->swapped, count, bytes, values);
  return GSLG_OK;
}

gslg_status vtu_array_read(VtuArrays *arrays, const XmlElement *element, size_t count, Pool *pool,
                           double **values, gslg_error *error) {
  Scanner scanner = xml_scanner_at(arrays->xml, element, error);
  const NumberType type = type_of(element);
  if (type.size == 0)
    return scan_fail(&scanner, "'%.40s' is not a type of number",
                     xml_attribute(element, "type", "")),
           GSLG_BAD_INPUT;
  if (count > arrays->allowance)
    return scan_fail(&scanner,
                     "%zu numbers are more than a file of this size can hold; it is damaged",
                     count),
           GSLG_BAD_INPUT;
  arrays->allowance -= count;
  ALLOCATE(pool, *values, count);
  if (strcmp(xml_attribute(element, "format", "ascii"), "ascii") != 0)
    return read_binary(arrays, element, type, count, *values, error);
  scanner = xml_scanner_in(arrays->xml, element, error);
  scan_numbers(&scanner, type, count, *values);
  if (!scan_at_end(&scanner))
    scan_fail(&scanner, "the array has more than the %zu numbers that the grid needs", count);
  return scanner.status;
}
