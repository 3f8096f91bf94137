/* The lines that close a run. */
#pragma once

#include "case/summary.h"

void summary_print(const Summary *summary, const char *folder);
