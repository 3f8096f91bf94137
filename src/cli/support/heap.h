/* The command owns its process, and so may tune the allocator, which the library must not. */
#pragma once

/* Puts the start of the heap on huge pages, and keeps what is freed there. A small run would
 * otherwise spend up to half of its time on page faults. */
void heap_prepare(void);
