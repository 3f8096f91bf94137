/* A command of the program, and the arguments given to it. */
#pragma once

#include "base/memory.h"

enum { COMMAND_MAX_OPTIONS = 12 };

typedef struct {
  const char *name;  /* with its dashes */
  const char *value; /* what --help calls it; NULL for a flag */
  const char *help;
} Option;

typedef struct Arguments Arguments;

typedef struct {
  const char *name;
  const char *operand; /* what --help calls it; NULL if there is none */
  const char *purpose, *details;
  Option options[COMMAND_MAX_OPTIONS]; /* up to the first without a name */
  gslg_status (*execute)(const Arguments *arguments, gslg_error *error);
} Command;

extern const Command command_run, command_check, command_mesh, command_converge, command_bench;

#define OPTION_SET                                                                                 \
  { "--set", "KEY.PATH=VALUE", "change a key of the case to a YAML value; may be repeated" }
#define OPTION_THREADS                                                                             \
  { "--threads", "N", "threads to use (default: one for each core allowed)" }
#define OPTION_OUTPUT                                                                              \
  { "--output", "DIR", "the output folder (default: CASE-out, here)" }
#define OPTION_JSON                                                                                \
  { "--json", NULL, "print one JSON object and nothing else" }
#define OPTION_QUIET                                                                               \
  { "--quiet", NULL, "print only warnings and errors" }

struct Arguments {
  const Command *command;
  const char *operand;
  bool help;
  const char **values[COMMAND_MAX_OPTIONS]; /* for each option, those given, then NULL */
};

/* `words` follow the command's name and end in NULL. The result points into them and into the
 * pool. */
gslg_status arguments_parse(Pool *pool, const Command *command, int count, char *const *words,
                            Arguments *arguments, gslg_error *error);

/* Every value given for an option, then NULL. */
const char *const *arguments_all(const Arguments *arguments, const char *name);

/* The last value given for an option, or NULL; a flag has the value "". */
const char *arguments_last(const Arguments *arguments, const char *name);

static inline bool arguments_flag(const Arguments *arguments, const char *name) {
  return arguments_last(arguments, name) != NULL;
}

/* The rest leave the result as it was if the option is not given. */
gslg_status arguments_choice(const Arguments *arguments, const char *name,
                             const char *const *choices, int *choice, gslg_error *error);
gslg_status arguments_number(const Arguments *arguments, const char *name, double least,
                             double most, double *number, gslg_error *error);
gslg_status arguments_integer(const Arguments *arguments, const char *name, int least, int most,
                              int *integer, gslg_error *error);

typedef struct {
  int count, items[16];
} Integers;

/* Separated by commas. */
gslg_status arguments_integers(const Arguments *arguments, const char *name, int least, int most,
                               Integers *list, gslg_error *error);
