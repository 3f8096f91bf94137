/* What the container allows. `root` is "" for this machine, or a folder laid out like it. */
#pragma once

/* The tightest CPU quota of the process's control groups, in processors; infinite if none. */
double limits_processors(const char *root);

/* The bytes that the system and the process's control groups still have; infinite if unknown. */
double limits_memory(const char *root);
