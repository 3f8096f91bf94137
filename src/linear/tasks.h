/* For a function that creates OpenMP tasks. LLVM's runtime reuses a task's record without telling
 * ThreadSanitizer, which would take filling it for a race. What the tasks call is still checked. */
#pragma once

#define CREATES_TASKS __attribute__((no_sanitize("thread")))
