#include "common/text/field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/number.h"
#include "common/text/words.h"

void fields_reset(const field *fields, void *settings) {
    for (const field *self = fields; self->name; self++) {
        void *member = (char *)settings + self->offset;
        if (self->type == FIELD_NUMBER)
            *(double *)member = NAN;
        else if (self->type == FIELD_TIME)
            *(time_value *)member = (time_value){.value = NAN};
        if (self->preset)
            field_set(self, self->preset, settings, NULL);
    }
}

static kerrnit_status check_range(const field *self, double value, kerrnit_error *error) {
    if (!self->range)
        return KERRNIT_OK;
    char *end;
    const double low = strtod(self->range + 1, &end);
    const double high = strtod(end + 1, &end);
    if ((self->range[0] == '[' ? value >= low : value > low) &&
        (*end == ']' ? value <= high : value < high))
        return KERRNIT_OK;
    return bad_input(error, "%.15g is out of range: it must be in %s", value, self->range);
}

void field_join_choices(const field *self, const char *separator, char *text, size_t size) {
    *text = '\0';
    for (const char *const *choice = self->choices; *choice; choice++)
        if (**choice)
            append(text, size, "%s%s", *text ? separator : "", *choice);
}

static kerrnit_status parse_choice(const field *self, const char *text, unsigned *value,
                                   kerrnit_error *error) {
    suggestion meant = {.typed = text};
    for (unsigned i = 0; self->choices[i]; i++) {
        if (*self->choices[i] && same_name(text, self->choices[i])) {
            *value = i;
            return KERRNIT_OK;
        }
        suggestion_offer(&meant, self->choices[i]);
    }
    char choices[256];
    field_join_choices(self, ", ", choices, sizeof choices);
    if (meant.best)
        append(choices, sizeof choices, "; did you mean %s?", meant.best);
    return bad_input(error, "'%.40s' is not one of %s", text, choices);
}

static kerrnit_status parse_flag(const char *text, bool *value, kerrnit_error *error) {
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (same_name(text, words[i])) {
            *value = i % 2;
            return KERRNIT_OK;
        }
    return bad_input(error, "'%.40s' is not yes or no", text);
}

static kerrnit_status set_member(const field *self, const char *text, void *member,
                                 kerrnit_error *error) {
    if (!*text)
        return bad_input(error, "the value is missing");
    switch (self->type) {
    case FIELD_NUMBER:
        TRY(number_parse(text, member, error));
        return check_range(self, *(double *)member, error);
    case FIELD_INTEGER:
        TRY(integer_parse(text, member, error));
        return check_range(self, *(int *)member, error);
    case FIELD_TIME:
        TRY(time_parse(text, member, error));
        return check_range(self, ((time_value *)member)->value, error);
    case FIELD_CHOICE:
        return parse_choice(self, text, member, error);
    case FIELD_FLAG:
        return parse_flag(text, member, error);
    case FIELD_TEXT:
        *(const char **)member = text;
        return KERRNIT_OK;
    case FIELD_LIST:
        break;
    }
    text_list *list = member;
    if (list->count == TEXT_LIST_CAPACITY)
        return bad_input(error, "it may be given at most %d times", TEXT_LIST_CAPACITY);
    list->items[list->count++] = text;
    return KERRNIT_OK;
}

kerrnit_status field_set(const field *self, const char *text, void *settings,
                         kerrnit_error *error) {
    const bool is_option = !self->positional && !strchr(self->name, '.');
    TRY_IN(set_member(self, text, (char *)settings + self->offset, error), error, "%s%s",
           is_option ? "--" : "", self->name);
    return KERRNIT_OK;
}
