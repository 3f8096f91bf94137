/* SIGINT and SIGTERM, which end the program with status 128 + their number. */
#pragma once

#include <stdbool.h>

/* From here on the two signals end the program at once, and a full disk or a closed pipe fails a
 * write instead of killing us. */
void interrupt_install(void);

/* From here on they wait for interrupt_heed. */
void interrupt_defer(void);

/* Whether one has come; the caller then stops its work. */
bool interrupt_heed(void);

/* The signal for which work was stopped, or 0. */
int interrupt_heeded(void);
