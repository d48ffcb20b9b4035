/* Exchanges of small records between any two ranks. All functions that take a communicator are collective. */
#pragma once

#include <stdint.h>

#include "base/collective.h"

/* Records of one size on their way to other ranks. It starts as {.size = ...}. */
typedef struct {
  size_t size;
  int count;
  size_t capacity;
  int *ranks; /* where each goes, or where it came from */
  char *bytes;
} WlMail;

/* Appends a record of zeros for a rank. The pointer holds until the next call. */
void *wl_mail_add(WlMail *mail, int rank);
void wl_mail_free(WlMail *mail);

static inline void *wl_mail_record(const WlMail *mail, int index)
{
  return mail->bytes + (size_t)index * mail->size;
}

/* Replaces the records by those that came for this rank: by sender, and then in the order in which they were added. So
   a second delivery takes each record back to where it started. */
PetscErrorCode wl_mail_deliver(MPI_Comm comm, WlMail *mail);

/* Each record starts with a key of `key_size` bytes and then an int64_t. Every record is overwritten by the one, among
   those with its key on all ranks, whose number is least. A rank has each key once. */
PetscErrorCode wl_take_least(MPI_Comm comm, int count, size_t key_size, size_t size, void *records);

/* Cuts 0 .. total - 1 into one block for each rank. */
static inline int64_t wl_block_size(MPI_Comm comm, int64_t total)
{
  return total / wl_rank_count(comm) + 1;
}

/* `places` number the items of all ranks from 0 to total - 1. Replaces each item's amount by the sum of the amounts at
   all earlier places, and gives the sum of all. */
PetscErrorCode wl_sum_earlier(MPI_Comm comm, int64_t total, int count, const int64_t *places, int64_t *amounts,
                              int64_t *sum);
