#include "base/exchange.h"

#include "base/hash.h"
#include "base/key_table.h"
#include "base/memory.h"

void *wl_mail_add(WlMail *mail, int rank)
{
  if ((size_t)mail->count == mail->capacity) {
    WL_RESERVE(mail->ranks, mail->capacity, mail->count + 1);
    mail->bytes = wl_reallocate(mail->bytes, mail->capacity, mail->size);
  }
  mail->ranks[mail->count] = rank;
  return memset(wl_mail_record(mail, mail->count++), 0, mail->size);
}

void wl_mail_free(WlMail *mail)
{
  free(mail->ranks);
  free(mail->bytes);
  *mail = (WlMail){.size = mail->size};
}

static int *starts_of(int rank_count, const int *counts)
{
  int *starts = WL_NEW(int, rank_count + 1);
  for (int rank = 0; rank < rank_count; rank++) starts[rank + 1] = starts[rank] + counts[rank];
  return starts;
}

PetscErrorCode wl_mail_deliver(MPI_Comm comm, WlMail *mail)
{
  PetscFunctionBeginUser;
  const int rank_count = wl_rank_count(comm);
  if (rank_count == 1) PetscFunctionReturn(PETSC_SUCCESS);
  int *sent     = WL_NEW(int, rank_count);
  int *received = WL_NEW(int, rank_count);
  for (int i = 0; i < mail->count; i++) sent[mail->ranks[i]]++;
  PetscCallMPI(MPI_Alltoall(sent, 1, MPI_INT, received, 1, MPI_INT, comm));
  int *sent_starts     = starts_of(rank_count, sent);
  int *received_starts = starts_of(rank_count, received);

  char *sorted = wl_allocate((size_t)mail->count, mail->size);
  int *next    = starts_of(rank_count, sent);
  for (int i = 0; i < mail->count; i++)
    memcpy(sorted + (size_t)next[mail->ranks[i]]++ * mail->size, wl_mail_record(mail, i), mail->size);
  wl_mail_free(mail);
  mail->count    = received_starts[rank_count];
  mail->capacity = (size_t)mail->count;
  mail->ranks    = WL_NEW(int, mail->count);
  mail->bytes    = wl_allocate((size_t)mail->count, mail->size);
  for (int rank = 0; rank < rank_count; rank++)
    for (int i = received_starts[rank]; i < received_starts[rank + 1]; i++) mail->ranks[i] = rank;

  MPI_Datatype record;
  PetscCallMPI(MPI_Type_contiguous((int)mail->size, MPI_BYTE, &record));
  PetscCallMPI(MPI_Type_commit(&record));
  PetscCallMPI(MPI_Alltoallv(sorted, sent, sent_starts, record, mail->bytes, received, received_starts, record, comm));
  PetscCallMPI(MPI_Type_free(&record));
  free(sorted);
  free(next);
  free(sent);
  free(received);
  free(sent_starts);
  free(received_starts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For records that went to these ranks and came back: where each now is. */
static int *returned_places(int rank_count, int count, const int *ranks)
{
  int *counts = WL_NEW(int, rank_count);
  for (int i = 0; i < count; i++) counts[ranks[i]]++;
  int *next   = starts_of(rank_count, counts);
  int *places = WL_NEW(int, count);
  for (int i = 0; i < count; i++) places[i] = next[ranks[i]]++;
  free(counts);
  free(next);
  return places;
}

static int64_t number_after_key(const WlMail *mail, int index, size_t key_size)
{
  int64_t number;
  memcpy(&number, (const char *)wl_mail_record(mail, index) + key_size, sizeof number);
  return number;
}

static void keep_least(WlMail *mail, size_t key_size)
{
  WlKeyTable table = wl_key_table_create(mail->count, key_size, mail->size, mail->bytes);
  int *firsts      = WL_NEW(int, mail->count);
  for (int i = 0; i < mail->count; i++) {
    firsts[i] = wl_key_table_add(&table, i);
    if (number_after_key(mail, i, key_size) < number_after_key(mail, firsts[i], key_size))
      memcpy(wl_mail_record(mail, firsts[i]), wl_mail_record(mail, i), mail->size);
  }
  for (int i = 0; i < mail->count; i++) memmove(wl_mail_record(mail, i), wl_mail_record(mail, firsts[i]), mail->size);
  free(firsts);
  wl_key_table_free(&table);
}

PetscErrorCode wl_take_least(MPI_Comm comm, int count, size_t key_size, size_t size, void *records)
{
  PetscFunctionBeginUser;
  const int rank_count = wl_rank_count(comm);
  if (rank_count == 1) PetscFunctionReturn(PETSC_SUCCESS);
  char *own   = records;
  WlMail mail = {.size = size};
  for (int i = 0; i < count; i++) {
    const uint64_t hash = wl_hash_bytes(1, own + i * size, key_size); /* another seed than the table's */
    memcpy(wl_mail_add(&mail, (int)(hash % (uint64_t)rank_count)), own + i * size, size);
  }
  int *places = returned_places(rank_count, count, mail.ranks);
  PetscCall(wl_mail_deliver(comm, &mail));
  keep_least(&mail, key_size);
  PetscCall(wl_mail_deliver(comm, &mail));
  for (int i = 0; i < count; i++) memcpy(own + i * size, wl_mail_record(&mail, places[i]), size);
  free(places);
  wl_mail_free(&mail);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  int64_t place, amount;
} Summand;

PetscErrorCode wl_sum_earlier(MPI_Comm comm, int64_t total, int count, const int64_t *places, int64_t *amounts,
                              int64_t *sum)
{
  PetscFunctionBeginUser;
  const int64_t block = wl_block_size(comm, total);
  WlMail mail         = {.size = sizeof(Summand)};
  for (int i = 0; i < count; i++)
    *(Summand *)wl_mail_add(&mail, (int)(places[i] / block)) = (Summand){places[i], amounts[i]};
  int *returned = returned_places(wl_rank_count(comm), count, mail.ranks);
  PetscCall(wl_mail_deliver(comm, &mail));

  Summand *summands = (Summand *)mail.bytes;
  int64_t *earlier  = WL_NEW(int64_t, block + 1);
  int64_t through;
  for (int i = 0; i < mail.count; i++) earlier[summands[i].place % block + 1] = summands[i].amount;
  for (int64_t k = 0; k < block; k++) earlier[k + 1] += earlier[k];
  PetscCallMPI(MPI_Scan(&earlier[block], &through, 1, MPI_INT64_T, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(&earlier[block], sum, 1, MPI_INT64_T, MPI_SUM, comm));
  for (int i = 0; i < mail.count; i++)
    summands[i].amount = through - earlier[block] + earlier[summands[i].place % block];
  free(earlier);

  PetscCall(wl_mail_deliver(comm, &mail));
  for (int i = 0; i < count; i++) amounts[i] = ((Summand *)wl_mail_record(&mail, returned[i]))->amount;
  free(returned);
  wl_mail_free(&mail);
  PetscFunctionReturn(PETSC_SUCCESS);
}
