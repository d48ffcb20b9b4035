/* Errors as values. A status is also the program's exit status. */
#pragma once

typedef enum { WL_OK, WL_SYSTEM_FAILURE, WL_BAD_INPUT, WL_NO_CONVERGENCE, WL_STOPPED } WlStatus;

typedef struct {
  WlStatus status;
  char message[1024];
} WlError;

#define WL_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Records the status and the message in `error`, and returns the status. */
WlStatus wl_fail(WlError *error, WlStatus status, const char *format, ...) WL_PRINTF(3);

/* Passes a failed call's status on to the caller. */
#define WL_TRY(call)                                                                                                   \
  do {                                                                                                                 \
    const WlStatus tried_ = (call);                                                                                    \
    if (tried_ != WL_OK) return tried_;                                                                                \
  } while (0)
