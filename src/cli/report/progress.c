#include "report/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "report/amount.h"

static const double REDRAW_SECONDS = 0.1;

Progress progress_start(bool quiet, int64_t first, int64_t last) {
  const char *terminal = getenv("TERM");
  const bool able = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
  return (Progress){able && !quiet, first, last, clock_seconds(), 0};
}

static int terminal_width(void) {
  struct winsize size;
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void progress_update(Progress *progress, int64_t step) {
  if (!progress->visible)
    return;
  const double now = clock_seconds();
  if (now - progress->drawn_at < REDRAW_SECONDS)
    return;
  progress->drawn_at = now;
  const double done = (double)step / (double)progress->last;
  const double per_step = (now - progress->started_at) / (double)(step - progress->first);
  char bar[] = "........................", line[192];
  memset(bar, '#', (size_t)(done * (double)strlen(bar)));
  snprintf(line, sizeof line, "[%s] %3.0f%%  %s left  step %s of %s", bar, 100 * done,
           amount_of_time(per_step * (double)(progress->last - step)).text,
           amount_grouped(step).text, amount_grouped(progress->last).text);
  /* A line that wraps cannot be drawn over. */
  fprintf(stderr, "\r%.*s\033[K", terminal_width() - 1, line);
}

void progress_erase(Progress *progress) {
  if (progress->visible)
    fputs("\r\033[K", stderr);
  progress->visible = false;
}
