/* Each rank reads an equal run of a file's nodes and of its elements, wherever in the body they lie. Nothing here is
   collective. */
#pragma once

#include "base/exchange.h"
#include "mesh/gmsh/msh_outline.h"

typedef struct {
  int64_t tag; /* first, as the key */
  int64_t place;
  double position[3];
} WlNodeRecord;

typedef struct {
  int64_t tag;
  int place; /* among the file's elements of its dimension */
  int owner; /* the rank of a cell */
  uint8_t type, dimension, node_count;
  bool labelled;
  int64_t nodes[]; /* their tags */
} WlElementRecord;

static inline WlElementRecord *wl_element_record(const WlMail *mail, int index)
{
  return wl_mail_record(mail, index);
}

/* The rank that keeps the record of a node. */
static inline int wl_keeper_of(int64_t tag, int rank_count)
{
  return (int)((uint64_t)tag % (uint64_t)rank_count);
}

/* The nodes are addressed to their keepers. Both return false if the file cannot be read, or if a value is out of
   range. */
bool wl_read_node_slab(MPI_Comm comm, const char *path, const WlMshOutline *outline, WlMail *nodes);

/* The cells, or else the elements of all lower dimensions. */
bool wl_read_element_slab(MPI_Comm comm, const char *path, const WlMshOutline *outline, bool cells, WlMail *elements);
