/* How library code reports a failure: it writes one line and returns a status. */
#ifndef KERRNIT_COMMON_ERROR_H
#define KERRNIT_COMMON_ERROR_H

#include "kerrnit.h"

/* Writes the message, unless error is NULL. Control characters become '?', so that text from a
   user cannot break the line. */
void error_write(kerrnit_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Puts "CONTEXT: " before the message that is already there. */
void error_add_context(kerrnit_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* For a failure that cannot wait until a call returns. */
typedef struct {
    void (*handle)(void *context, const kerrnit_error *error);
    void *context;
} failure_handler;

/* Macros, so that compilers and linters see which status comes back. */
#define bad_input(error, ...) (error_write(error, __VA_ARGS__), KERRNIT_BAD_INPUT)
#define failure(error, ...) (error_write(error, __VA_ARGS__), KERRNIT_FAILED)
#define out_of_memory(error) failure(error, "out of memory")

/* Returns from the calling function if `call` does not give KERRNIT_OK. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const kerrnit_status try_status = (call);                                                  \
        if (try_status != KERRNIT_OK)                                                              \
            return try_status;                                                                     \
    } while (0)

/* The same, and puts a context before the message, as error_add_context does. */
#define TRY_IN(call, error, ...)                                                                   \
    do {                                                                                           \
        const kerrnit_status try_status = (call);                                                  \
        if (try_status != KERRNIT_OK)                                                              \
            return error_add_context(error, __VA_ARGS__), try_status;                              \
    } while (0)

#endif
