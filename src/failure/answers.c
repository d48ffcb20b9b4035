#include "failure/answers.h"

#include <stdlib.h>

void wl_answers_free(WlAnswers *answers)
{
  for (int i = 0; i < answers->failure_count; i++)
    free(answers->failures[i].quantiles), free(answers->failures[i].curve), free(answers->failures[i].origins);
  free(answers->failures), free(answers->lifetime.quantiles), free(answers->lifetime.times),
      free(answers->lifetime.curve);
  *answers = (WlAnswers){0};
}
