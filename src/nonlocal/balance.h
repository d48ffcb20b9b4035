/* Decides which ranks hand how much of their work to which others. */
#pragma once

typedef struct {
  int from, to;
  double work;
  double share; /* of all that the receiving rank could take */
} WlTransfer;

/* The work to which the ranks are levelled: the mean, unless the busiest would then have too many helpers to feed. */
double wl_level_of_work(double mean, double most);

/* Writes fewer transfers than there are ranks, sorted both by giver and by receiver, and returns their number. None is
   of less work than `least`. */
int wl_plan_transfers(int rank_count, const double *work, double least, WlTransfer *transfers);
