#include "report/verdict.h"

#include <math.h>

#include "report/amount.h"
#include "support/draft.h"

static const double GOOD_ERROR = 0.01, ROUGH_ERROR = 0.1;

static const Estimate *worst_at(const Study *study, int level) {
  const Estimate *worst = study->estimates;
  for (int i = 1; i < study->estimate_count; i++)
    if (study->estimates[i].errors[level] > worst->errors[level])
      worst = &study->estimates[i];
  return worst;
}

/* NULL if all have settled. */
static const Estimate *first_unsettled(const Study *study) {
  for (int i = 0; i < study->estimate_count; i++)
    if (study->estimates[i].unsettled)
      return &study->estimates[i];
  return NULL;
}

static void judge(FILE *file, const Study *study, Verdict *verdict) {
  const Estimate *worst = worst_at(study, 0), *unsettled = first_unsettled(study);
  const char *words;
  verdict->error = worst->errors[0];
  if (!(verdict->error < ROUGH_ERROR))
    verdict->trust = "poor", words = "is not to be trusted";
  else if (unsettled)
    verdict->trust = "unknown", words = "cannot be judged yet";
  else if (verdict->error >= GOOD_ERROR)
    verdict->trust = "rough", words = "gives a rough answer";
  else
    verdict->trust = "good", words = "can be trusted";
  fprintf(file, "The case's own level %s: ", words);
  if (estimate_is_significant(worst))
    fprintf(file, "its largest error is about %.*g%%, in %s.", verdict->error < 0.99 ? 2 : 4,
            100 * verdict->error, study_label(study, worst).text);
  else
    fputs("all levels agree to round-off.", file);
  if (unsettled)
    fprintf(file, "\nThe levels do not settle in %s, so the errors may be larger; add --levels.",
            study_label(study, unsettled).text);
}

static void recommend(FILE *file, const Study *study) {
  if (first_unsettled(study))
    return;
  int index = 0;
  while (index < study->level_count && !(worst_at(study, index)->errors[index] < GOOD_ERROR))
    index++;
  if (index == study->level_count)
    fprintf(file, "\nNo level is within %g%% in everything.", 100 * GOOD_ERROR);
  else if (index > 0)
    fprintf(file, "\nLevel %d is the first within %g%% in everything: %s and %s.", index,
            100 * GOOD_ERROR, amount_of(study->levels[index].cells, "cell").text,
            amount_of(study->levels[index].steps, "step").text);
}

static void qualify(FILE *file, const Study *study) {
  if (study->level_count == 2)
    fputs("\nTwo levels show no order, so the first order is assumed.", file);
  if (study->refinement == REFINE_TIME)
    fputs("\nOnly the step was refined: the error of the mesh is not in these figures.", file);
  if (study->refinement == REFINE_SPACE)
    fputs("\nOnly the mesh was refined: the error of the step is not in these figures.", file);
}

gslg_status verdict_reach(Pool *pool, const Study *study, Verdict *verdict, gslg_error *error) {
  LOCAL_DRAFT(words);
  TRY(draft_open(&words, error));
  judge(words.stream, study, verdict);
  recommend(words.stream, study);
  qualify(words.stream, study);
  TRY(draft_finish(&words, error));
  ALLOCATE_TEXT(pool, verdict->text, "%s", words.bytes);
  return GSLG_OK;
}
