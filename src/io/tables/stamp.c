#include "io/tables/stamp.h"

#include "base/decimal.h"
#include "formula/spelling.h"
#include "io/tables/figure.h"

typedef struct {
  const char *at, *end;
} Cursor;

/* Passes over `word`, in any letter case, if it comes next. */
static bool take(Cursor *cursor, const char *word) {
  const int length = (int)strlen(word);
  const bool there =
      cursor->end - cursor->at >= length && word_is((Word){cursor->at, length}, word);
  cursor->at += there ? length : 0;
  return there;
}

static void take_spaces(Cursor *cursor) {
  for (int length; (length = figure_space_at(cursor->at, cursor->end)) > 0;)
    cursor->at += length;
}

/* Returns the number of digits. */
static int take_number(Cursor *cursor, int most, int *value) {
  int digits = 0;
  for (*value = 0; digits < most && cursor->at < cursor->end && is_digit(*cursor->at); digits++)
    *value = 10 * *value + (*cursor->at++ - '0');
  return digits;
}

static int days_to(int year, int month, int day) {
  year += 400 - (month < 3); /* from March, so that a leap day is the last of its year */
  return 365 * year + year / 4 - year / 100 + year / 400 + (153 * ((month + 9) % 12) + 2) / 5 + day;
}

static bool is_date(int year, int month, int day) {
  return month >= 1 && month <= 12 && day >= 1 &&
         days_to(year, month, day) < days_to(year + month / 12, month % 12 + 1, 1);
}

/* Leaves the cursor alone if there is none. Only the day comes first in a date with points. */
static bool take_date(Cursor *cursor, Stamp *stamp) {
  Cursor own = *cursor;
  int part[3];
  const int leading = take_number(&own, 4, &part[0]);
  const char *mark = take(&own, "-") ? "-" : take(&own, "/") ? "/" : take(&own, ".") ? "." : NULL;
  if (leading == 0 || leading == 3 || !mark || !take_number(&own, 2, &part[1]) || !take(&own, mark))
    return false;
  const bool iso = leading == 4;
  const int trailing = take_number(&own, iso ? 2 : 4, &part[2]);
  if (!iso && trailing != 4 && (trailing != 2 || *mark == '-'))
    return false;
  stamp->year = iso ? part[0] : part[2] + (trailing == 2 ? 2000 : 0);
  stamp->first = part[iso];
  stamp->second = part[iso + 1];
  stamp->month_first = (iso || *mark != '.') && is_date(stamp->year, stamp->first, stamp->second);
  stamp->month_second = !iso && is_date(stamp->year, stamp->second, stamp->first);
  *cursor = own;
  return true;
}

/* From 1, by its English name or the first three letters of that; or 0. */
static int take_month(Cursor *cursor) {
  static const char *const names[] = {"January",   "February", "March",    "April",
                                      "May",       "June",     "July",     "August",
                                      "September", "October",  "November", "December"};
  for (int month = 0; month < 12; month++)
    if (take(cursor, names[month]) ||
        take(cursor, (char[]){names[month][0], names[month][1], names[month][2], '\0'}))
      return month + 1;
  return 0;
}

static void take_gap(Cursor *cursor) {
  if (!take(cursor, "-"))
    take(cursor, ",");
  take_spaces(cursor);
}

/* As in 13-Mar-2024, or March 13, 2024. */
static bool take_spelt_date(Cursor *cursor, Stamp *stamp) {
  Cursor own = *cursor;
  int day, year;
  const bool day_first = take_number(&own, 2, &day) > 0;
  take_gap(&own);
  const int month = take_month(&own);
  if (!day_first) {
    take_gap(&own);
    take_number(&own, 2, &day);
  }
  take_gap(&own);
  const int digits = take_number(&own, 4, &year);
  if (month == 0 || (digits != 2 && digits != 4))
    return false;
  year += digits == 2 ? 2000 : 0;
  *stamp = (Stamp){
      .year = year, .first = month, .second = day, .month_first = is_date(year, month, day)};
  *cursor = own;
  return true;
}

static bool take_zone(Cursor *cursor, Stamp *stamp) {
  int hours = 0, minutes = 0;
  if (!take(cursor, "Z") && !take(cursor, "UTC"))
    take(cursor, "GMT");
  const int sign = take(cursor, "+") ? 1 : take(cursor, "-") ? -1 : 0;
  if (sign != 0 && !take_number(cursor, 2, &hours))
    return false;
  if (sign != 0) {
    take(cursor, ":");
    take_number(cursor, 2, &minutes);
  }
  stamp->seconds -= sign * (3600 * hours + 60 * minutes);
  return true;
}

/* Without a date it may be a duration, of any number of hours. */
static bool take_clock(Cursor *cursor, Stamp *stamp) {
  int hours, minutes;
  double seconds = 0;
  if (!take_number(cursor, 6, &hours) || !take(cursor, ":") ||
      take_number(cursor, 2, &minutes) != 2 || minutes > 59 || (stamp->has_date && hours > 24))
    return false;
  if (take(cursor, ":") && !((cursor->at = decimal_read(cursor->at, cursor->end, &seconds)) &&
                             seconds >= 0 && seconds < 61))
    return false;
  take_spaces(cursor);
  const bool afternoon = take(cursor, "PM");
  if (afternoon || take(cursor, "AM"))
    hours = hours % 12 + 12 * afternoon;
  take_spaces(cursor);
  stamp->seconds = 3600.0 * hours + 60 * minutes + seconds;
  return take_zone(cursor, stamp);
}

bool stamp_read(Word cell, Stamp *stamp) {
  Cursor cursor = {cell.text, cell.text + cell.length};
  *stamp = (Stamp){.month_first = true, .month_second = true};
  stamp->has_date = take_date(&cursor, stamp) || take_spelt_date(&cursor, stamp);
  if (stamp->has_date && !take(&cursor, "T")) {
    take(&cursor, ",");
    take_spaces(&cursor);
  }
  stamp->has_clock = !stamp->has_date || cursor.at < cursor.end;
  return (!stamp->has_clock || take_clock(&cursor, stamp)) && cursor.at == cursor.end &&
         (stamp->month_first || stamp->month_second);
}

int stamp_days(const Stamp *stamp, bool month_first) {
  return !stamp->has_date ? 0
         : month_first    ? days_to(stamp->year, stamp->first, stamp->second)
                          : days_to(stamp->year, stamp->second, stamp->first);
}
