#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/index.h"
#include "base/words.h"
#include "commands/command.h"
#include "support/console.h"
#include "support/heap.h"
#include "support/interrupt.h"

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_BAD_INPUT = 2, EXIT_SIGNALLED = 128 };

static const Command *const commands[] = {&command_run, &command_check, &command_mesh,
                                          &command_converge, &command_bench};
enum { COMMAND_COUNT = LENGTH(commands) };

static void print_overview(FILE *stream) {
  fputs("gslg solves convection-diffusion on triangles and tetrahedra by the exactly\n"
        "integrated Lagrange-Galerkin scheme.\n\n"
        "Usage: gslg COMMAND [FILE] [OPTION]...\n\n",
        stream);
  for (int i = 0; i < COMMAND_COUNT; i++)
    fprintf(stream, "  %-10s %s\n", commands[i]->name, commands[i]->purpose);
  fputs("\n'gslg COMMAND --help' gives a command's options, and 'gslg --version' the release.\n"
        "Exit status: 0 done, 1 the run failed, 2 bad input or usage, 128+n signal n.\n"
        "GSLG_KERNEL=scalar|avx2|avx512|neon forces a kernel.\n",
        stream);
}

static void print_help(const Command *command) {
  printf("Usage: gslg %s %s%s[OPTION]...\nTo %s.\n\n", command->name,
         command->operand ? command->operand : "", command->operand ? " " : "", command->purpose);
  for (const Option *option = command->options; option->name; option++)
    printf("  %s %-*s %s\n", option->name, 24 - (int)strlen(option->name),
           option->value ? option->value : "", option->help);
  printf("\n%s", command->details);
}

static gslg_status find_command(const char *name, const Command **command, gslg_error *error) {
  const char *names[COMMAND_COUNT + 1] = {0};
  for (int i = 0; i < COMMAND_COUNT; i++)
    names[i] = commands[i]->name;
  const int index = words_find(names, name);
  if (index >= 0) {
    *command = commands[index];
    return GSLG_OK;
  }
  error_write(error, "unknown command '%s'", name);
  if (strchr(name, '.'))
    error_extend(error, "; did you mean 'gslg run %s'?", name);
  else
    words_suggest(names, name, error);
  return GSLG_BAD_INPUT;
}

/* `words` follow the program's name; there is at least one. */
static gslg_status dispatch(int count, char **words, gslg_error *error) {
  const bool help = words_find(WORDS("--help", "-h", "help"), words[0]) >= 0;
  if (words_find(WORDS("--version", "version"), words[0]) >= 0) {
    printf("gslg %s\n", gslg_version());
    return GSLG_OK;
  }
  if (help && count == 1) {
    print_overview(stdout);
    return GSLG_OK;
  }
  SCRATCH(pool);
  const Command *command;
  Arguments arguments = {.help = true};
  TRY(find_command(words[help ? 1 : 0], &command, error));
  if (!help)
    TRY(arguments_parse(&pool, command, count - 1, words + 1, &arguments, error));
  if (!arguments.help)
    return command->execute(&arguments, error);
  print_help(command);
  return GSLG_OK;
}

static gslg_status flush_output(gslg_error *error) {
  const int cause = fflush(stdout) != 0 ? errno : ferror(stdout) ? EIO : 0;
  if (cause)
    return FAIL(GSLG_WRITE_FAILED, "cannot write to standard output: %s", strerror(cause));
  return GSLG_OK;
}

int main(int count, char **words) {
  if (count < 2) {
    print_overview(stderr);
    return EXIT_BAD_INPUT;
  }
  heap_prepare();
  /* hwloc's plugins find devices, and take longer to load than a small case takes to run. */
  setenv("HWLOC_PLUGINS_PATH", "", false);
  interrupt_install();
  gslg_error error = {""};
  gslg_status status = dispatch(count - 1, words + 1, &error);
  if (status == GSLG_OK)
    status = flush_output(&error);
  if (status == GSLG_OK)
    return interrupt_heeded() ? EXIT_SIGNALLED + interrupt_heeded() : EXIT_DONE;
  fflush(stdout);
  complain("%s", error.message);
  return status == GSLG_BAD_INPUT || status == GSLG_FOLDED ? EXIT_BAD_INPUT : EXIT_FAILED;
}
