#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/index.h"
#include "base/words.h"
#include "commands/command.h"

/* `names` has room for COMMAND_MAX_OPTIONS. */
static int find_option(const Command *command, const char *name, const char **names) {
  for (int i = 0; i < COMMAND_MAX_OPTIONS; i++)
    names[i] = command->options[i].name;
  return words_find(names, name);
}

static gslg_status take_operand(Arguments *arguments, const char *word, gslg_error *error) {
  const Command *command = arguments->command;
  if (!command->operand || arguments->operand)
    return FAIL(GSLG_BAD_INPUT, "unexpected argument '%s'; %ssee 'gslg %s --help'", word,
                strchr(word, '=') ? "each change to the case needs its own --set; " : "",
                command->name);
  arguments->operand = word;
  return GSLG_OK;
}

/* Takes --name, --name=value or --name value from the front of `*words`, which ends in NULL. */
static gslg_status take_option(Pool *pool, Arguments *arguments, char *const **words,
                               gslg_error *error) {
  const char *word = *(*words)++, *equals = strchr(word, '='), *name, *names[COMMAND_MAX_OPTIONS];
  ALLOCATE_TEXT(pool, name, "%.*s", (int)strcspn(word, "="), word);
  const int index = find_option(arguments->command, name, names);
  if (index < 0) {
    error_write(error, "'gslg %s' has no option '%.60s'", arguments->command->name, name);
    words_suggest(names, name, error);
    return GSLG_BAD_INPUT;
  }
  const char *expected = arguments->command->options[index].value;
  if (!expected && equals)
    return FAIL(GSLG_BAD_INPUT, "%s takes no value", name);
  if (expected && !equals && (!**words || strncmp(**words, "--", 2) == 0))
    return FAIL(GSLG_BAD_INPUT, "%s needs a value: %s %s", name, name, expected);
  const char **slot = arguments->values[index];
  while (*slot)
    slot++;
  *slot = !expected ? "" : equals ? equals + 1 : *(*words)++;
  return GSLG_OK;
}

gslg_status arguments_parse(Pool *pool, const Command *command, int count, char *const *words,
                            Arguments *arguments, gslg_error *error) {
  *arguments = (Arguments){.command = command};
  for (int i = 0; i < COMMAND_MAX_OPTIONS; i++)
    CALLOCATE(pool, arguments->values[i], count + 1);
  while (*words && strcmp(*words, "--") != 0) {
    arguments->help = strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0;
    if (arguments->help)
      return GSLG_OK;
    if (**words == '-')
      TRY(take_option(pool, arguments, &words, error));
    else
      TRY(take_operand(arguments, *words++, error));
  }
  while (*words && *++words)
    TRY(take_operand(arguments, *words, error));
  if (command->operand && !arguments->operand)
    return FAIL(GSLG_BAD_INPUT, "a file is missing: gslg %s %s; see 'gslg %s --help'",
                command->name, command->operand, command->name);
  return GSLG_OK;
}

const char *const *arguments_all(const Arguments *arguments, const char *name) {
  static const char *const none[] = {NULL};
  const char *names[COMMAND_MAX_OPTIONS];
  const int index = find_option(arguments->command, name, names);
  return index < 0 ? none : arguments->values[index];
}

const char *arguments_last(const Arguments *arguments, const char *name) {
  const char *last = NULL;
  for (const char *const *value = arguments_all(arguments, name); *value; value++)
    last = *value;
  return last;
}

gslg_status arguments_choice(const Arguments *arguments, const char *name,
                             const char *const *choices, int *choice, gslg_error *error) {
  const char *word = arguments_last(arguments, name);
  if (!word)
    return GSLG_OK;
  *choice = words_find(choices, word);
  if (*choice >= 0)
    return GSLG_OK;
  error_write(error, "%s has no value '%.60s'", name, word);
  words_suggest(choices, word, error);
  return GSLG_BAD_INPUT;
}

/* Reads a number in [least, most] from the front of `*text`. */
static bool scan_number(const char **text, double least, double most, double *number) {
  char *end;
  *number = strtod(*text, &end);
  const bool found = end != *text;
  *text = end;
  return found && *number >= least && *number <= most;
}

static bool scan_integer(const char **text, int least, int most, int *integer) {
  double number;
  if (!scan_number(text, least, most, &number) || number != floor(number))
    return false;
  *integer = (int)number;
  return true;
}

gslg_status arguments_number(const Arguments *arguments, const char *name, double least,
                             double most, double *number, gslg_error *error) {
  const char *text = arguments_last(arguments, name), *rest = text;
  if (!text || (scan_number(&rest, least, most, number) && !*rest))
    return GSLG_OK;
  return FAIL(GSLG_BAD_INPUT, "%s needs a number from %g to %g, not '%s'", name, least, most, text);
}

gslg_status arguments_integer(const Arguments *arguments, const char *name, int least, int most,
                              int *integer, gslg_error *error) {
  const char *text = arguments_last(arguments, name), *rest = text;
  if (!text || (scan_integer(&rest, least, most, integer) && !*rest))
    return GSLG_OK;
  return FAIL(GSLG_BAD_INPUT, "%s needs a whole number from %d to %d, not '%s'", name, least, most,
              text);
}

gslg_status arguments_integers(const Arguments *arguments, const char *name, int least, int most,
                               Integers *list, gslg_error *error) {
  const int room = LENGTH(list->items);
  const char *text = arguments_last(arguments, name), *rest = text;
  if (!text)
    return GSLG_OK;
  for (list->count = 0;
       list->count < room && scan_integer(&rest, least, most, &list->items[list->count++]);) {
    if (!*rest)
      return GSLG_OK;
    if (*rest++ != ',')
      break;
  }
  return FAIL(GSLG_BAD_INPUT,
              "%s needs up to %d whole numbers from %d to %d with commas between, not '%s'", name,
              room, least, most, text);
}
