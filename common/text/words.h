/* Names and words as people type them. */
#ifndef KERRNIT_COMMON_TEXT_WORDS_H
#define KERRNIT_COMMON_TEXT_WORDS_H

#include <stdbool.h>
#include <stddef.h>

/* The bytes of the space that `text` starts with, or 0. No-break and thin spaces count. */
size_t space_length(const char *text);

/* Cuts the spaces off both ends, in place. */
char *trim(char *text);

/* Cuts off one pair of straight or curly quotes, in place. */
char *unquote(char *text);

/* Of an ASCII letter, whatever the locale. */
static inline char lower_case(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

/* Whether two names differ only in letter case and in their '-', '_' and spaces. */
bool same_name(const char *a, const char *b);

bool has_extension(const char *path, const char *extension);

/* Appends to a string, and cuts off what does not fit. */
void append(char *text, size_t size, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Finds what a user meant: start from {.typed = ...}, and offer each valid name. */
typedef struct {
    const char *typed;
    const char *best; /* NULL while no name is close */
    int distance;
} suggestion;

void suggestion_offer(suggestion *self, const char *name);

#endif
