#include "support/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <unistd.h>

/* Atomic, because any thread of the team may be the one to take a signal. */
static atomic_bool deferred;
static atomic_int pending;
static int heeded;

static void on_signal(int number) {
  if (!deferred)
    _exit(128 + number);
  pending = number;
}

void interrupt_install(void) {
  struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
  sigemptyset(&action.sa_mask);
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
}

void interrupt_defer(void) {
  deferred = true;
}

bool interrupt_heed(void) {
  if (!heeded)
    heeded = pending;
  return heeded != 0;
}

int interrupt_heeded(void) {
  return heeded;
}
