/* The compressors of VTK's XML files. */
#pragma once

#include "gslg/status.h"

/* Unpacks one block, which must give exactly `size` bytes. Any number of threads may do so. */
typedef gslg_status Unpacker(const char *packed, size_t packed_size, char *bytes, size_t size);

/* By the name of VTK's class; NULL if we have none. */
Unpacker *unpacker_find(const char *compressor);
