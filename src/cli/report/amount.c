#include "report/amount.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

Amount amount_of_time(double seconds) {
  Amount amount;
  const double whole = round(seconds), minutes = floor(whole / 60);
  if (seconds < 0.9995)
    snprintf(amount.text, sizeof amount.text, "%.*f ms", seconds < 0.01 ? 2 : 0, 1e3 * seconds);
  else if (minutes < 1)
    snprintf(amount.text, sizeof amount.text, "%.3g s", seconds);
  else if (minutes < 60)
    snprintf(amount.text, sizeof amount.text, "%.0f min %02.0f s", minutes, fmod(whole, 60));
  else
    snprintf(amount.text, sizeof amount.text, "%.0f h %02.0f min", floor(minutes / 60),
             fmod(minutes, 60));
  return amount;
}

Amount amount_grouped(int64_t count) {
  Amount amount;
  if (count < 1000)
    snprintf(amount.text, sizeof amount.text, "%" PRId64, count);
  else
    snprintf(amount.text, sizeof amount.text, "%.32s,%03d", amount_grouped(count / 1000).text,
             (int)(count % 1000));
  return amount;
}

Amount amount_of(int64_t count, const char *noun) {
  Amount amount;
  snprintf(amount.text, sizeof amount.text, "%.20s %.16s%s", amount_grouped(count).text, noun,
           count == 1 ? "" : "s");
  return amount;
}
