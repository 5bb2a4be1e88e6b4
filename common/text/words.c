#include "common/text/words.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { NAME_SIZE = 64 };

size_t space_length(const char *text) {
    static const char *const wide[] = {"\xC2\xA0", "\xE2\x80\x89", "\xE2\x80\xAF", "\xE2\x80\x8B",
                                       "\xEF\xBB\xBF"};
    if (*text == ' ' || *text == '\t')
        return 1;
    if ((unsigned char)*text >= 0x80)
        for (size_t i = 0; i < sizeof wide / sizeof *wide; i++)
            if (strncmp(text, wide[i], strlen(wide[i])) == 0)
                return strlen(wide[i]);
    return 0;
}

char *trim(char *text) {
    while (space_length(text))
        text += space_length(text);
    const size_t length = strlen(text);
    if (length == 0 || (text[length - 1] > ' ' && text[length - 1] <= '~'))
        return text;
    char *end = text;
    for (char *c = text; *c;) {
        const size_t space = space_length(c);
        c += space ? space : 1;
        if (!space)
            end = c;
    }
    *end = '\0';
    return text;
}

char *unquote(char *text) {
    static const char *const pairs[][2] = {{"\"", "\""},
                                           {"'", "'"},
                                           {"\xE2\x80\x9C", "\xE2\x80\x9D"},
                                           {"\xE2\x80\x98", "\xE2\x80\x99"}};
    if (*text >= '+' && *text <= '~')
        return text;
    const size_t length = strlen(text);
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        const size_t width = strlen(pairs[i][0]);
        if (length >= 2 * width && strncmp(text, pairs[i][0], width) == 0 &&
            strcmp(text + length - width, pairs[i][1]) == 0) {
            text[length - width] = '\0';
            return text + width;
        }
    }
    return text;
}

/* Lower case, without '-', '_' and spaces. Long names are cut, since none of ours is long. */
static int fold(const char *name, char folded[NAME_SIZE]) {
    int length = 0;
    while (*name && length < NAME_SIZE - 1) {
        const size_t space = space_length(name);
        if (!space && *name != '-' && *name != '_')
            folded[length++] = lower_case(*name);
        name += space ? space : 1;
    }
    folded[length] = '\0';
    return length;
}

bool same_name(const char *a, const char *b) {
    char left[NAME_SIZE], right[NAME_SIZE];
    fold(a, left);
    fold(b, right);
    return strcmp(left, right) == 0;
}

bool has_extension(const char *path, const char *extension) {
    const size_t length = strlen(path), tail = strlen(extension);
    return length >= tail && strcasecmp(path + length - tail, extension) == 0;
}

void append(char *text, size_t size, const char *format, ...) {
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, size - used, format, arguments);
    va_end(arguments);
}

static int least(int a, int b) {
    return a < b ? a : b;
}

/* Insertions, deletions, substitutions and swaps of neighbours. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length) {
    int cost[NAME_SIZE][NAME_SIZE] = {{0}};
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[a_length][b_length];
}

void suggestion_offer(suggestion *self, const char *name) {
    char typed[NAME_SIZE], valid[NAME_SIZE];
    const int typed_length = fold(self->typed, typed), valid_length = fold(name, valid);
    const int distance = edit_distance(typed, typed_length, valid, valid_length);
    const bool shortened = typed_length >= 3 && strstr(valid, typed);
    const bool close = distance <= 1 + valid_length / 5 && distance < valid_length;
    if ((close || shortened) && (!self->best || distance < self->distance)) {
        self->best = name;
        self->distance = distance;
    }
}
