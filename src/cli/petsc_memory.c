#include "cli/petsc_memory.h"

#include <stdalign.h>

#include "base/collective.h"
#include "base/huge_pages.h"

static PetscErrorCode deliver(void *items, size_t bytes, int line, const char *function, const char *file,
                              void **result)
{
  if (!items)
    return PetscError(PETSC_COMM_SELF, line, function, file, PETSC_ERR_MEM, PETSC_ERROR_INITIAL, "Memory requested %zu",
                      bytes);
  *result = wl_on_huge_pages(items, bytes);
  return PETSC_SUCCESS;
}

static PetscErrorCode allocate(size_t bytes, PetscBool clear, int line, const char *function, const char *file,
                               void **result)
{
  *result = NULL;
  if (bytes == 0) return PETSC_SUCCESS;
  return deliver(clear ? calloc(bytes, 1) : malloc(bytes), bytes, line, function, file, result);
}

static PetscErrorCode release(void *items, int line, const char *function, const char *file)
{
  (void)line;
  (void)function;
  (void)file;
  free(items);
  return PETSC_SUCCESS;
}

static PetscErrorCode resize(size_t bytes, int line, const char *function, const char *file, void **items)
{
  if (bytes > 0) return deliver(realloc(*items, bytes), bytes, line, function, file, items);
  free(*items);
  *items = NULL;
  return PETSC_SUCCESS;
}

static bool traces_memory(const char *options)
{
  return options && (strstr(options, "-malloc") || strstr(options, "-log_view_memory"));
}

PetscErrorCode wl_allocate_for_petsc(int option_count, char *const *options)
{
  bool own = PETSC_MEMALIGN > alignof(max_align_t) || traces_memory(getenv("PETSC_OPTIONS"));
  for (int i = 1; i < option_count; i++) own |= traces_memory(options[i]);
  return own ? PETSC_SUCCESS : PetscMallocSet(allocate, release, resize);
}
