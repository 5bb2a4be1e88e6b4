#include "common/text/header.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/text/words.h"

enum { UNIT_SIZE = 48 };

/* How a file's name fits a wanted one, the best first. */
typedef enum {
    FIT_WHOLE,        /* t_end, or t_end [s] */
    FIT_SUFFIX,       /* t_end_s */
    FIT_UNKNOWN_UNIT, /* t_end [ms] */
    FIT_PART,         /* t_end_old, or my_t_end */
    FIT_NONE
} fit;

/* Steps over what may stand between a name's words, also in R and in LaTeX. */
static const char *skip_gaps(const char *text) {
    while (lower_case(*text) < 'a' || lower_case(*text) > 'z') {
        const size_t gap = *text && strchr("_-.:\\${}", *text) ? 1 : space_length(text);
        if (!gap)
            break;
        text += gap;
    }
    return text;
}

/* What follows `name` at the start of `text`, or NULL. */
static const char *after_name(const char *text, const char *name) {
    for (; *(name = skip_gaps(name)); name++, text++) {
        text = skip_gaps(text);
        if (lower_case(*text) != lower_case(*name))
            return NULL;
    }
    return text;
}

static bool ends_with_name(const char *text, const char *name) {
    for (const char *gap = text; (gap = strpbrk(gap, " _-.")); gap++) {
        const char *rest = after_name(gap, name);
        if (rest && !*rest)
            return true;
        if (gap - text > 64)
            break;
    }
    return false;
}

/* Takes the unit out of "[s]", "(in s)" or "/ s", and says whether it was set off in such a way. */
static bool extract_unit(const char *text, char name[UNIT_SIZE]) {
    char copy[UNIT_SIZE];
    snprintf(copy, sizeof copy, "%s", text);
    char *start = copy + strspn(copy, "[(</, ");
    bool set_off = start > copy;
    if (strncasecmp(start, "in", 2) == 0 && (start[2] == ' ' || start[2] == '_')) {
        start += 3;
        set_off = true;
    }
    for (size_t end = strlen(start); end > 0 && strchr("])>}$. ", start[end - 1]);)
        start[--end] = '\0';
    snprintf(name, UNIT_SIZE, "%s", trim(start));
    return set_off;
}

static fit fit_of(const char *text, const char *name, const wanted_column *wanted,
                  found_column *found) {
    *found = (found_column){.name = name, .unit = {1, false}};
    const bool distinctive = !wanted->watched && strlen(name) > 2;
    const fit otherwise = distinctive && ends_with_name(text, name) ? FIT_PART : FIT_NONE;
    const char *end = after_name(text, name);
    if (!end)
        return otherwise;
    const char *rest = skip_gaps(end);
    if (!*rest)
        return FIT_WHOLE;
    char unit_name[UNIT_SIZE];
    const bool set_off = extract_unit(rest, unit_name);
    if (set_off && !*unit_name)
        return FIT_WHOLE;
    const bool new_word = rest > end || *rest == '%' ||
                          (lower_case(*rest) != *rest && lower_case(end[-1]) == end[-1]);
    const bool known = unit_find(unit_name, wanted->kind, &found->unit);
    /* In e0_1 and t_end_min, the suffix more likely tells one column from another. */
    const bool is_suffix = new_word && *unit_name != '1' && strcasecmp(unit_name, "min") != 0;
    found->has_unit = known && (set_off || is_suffix);
    if (found->has_unit)
        return set_off ? FIT_WHOLE : FIT_SUFFIX;
    found->unit.factor = NAN;
    if (set_off)
        return FIT_UNKNOWN_UNIT;
    return distinctive && (new_word || known) ? FIT_PART : otherwise;
}

/* The name itself for index 0, then its aliases, then NULL. */
static const char *name_at(const wanted_column *wanted, int index) {
    return index == 0 ? wanted->name : wanted->aliases ? wanted->aliases[index - 1] : NULL;
}

/* Gives the best fit, and says whether two of the file's names share it. */
static fit find_column(char *const *names, int count, const wanted_column *wanted,
                       found_column *best, bool *repeated) {
    fit best_fit = FIT_NONE;
    *best = (found_column){.place = -1, .name = wanted->name, .unit = {1, false}};
    *repeated = false;
    for (int alias = 0; best_fit != FIT_WHOLE && name_at(wanted, alias); alias++)
        for (int place = 0; place < count; place++) {
            found_column found;
            const fit how = fit_of(names[place], name_at(wanted, alias), wanted, &found);
            if (how == FIT_PART && alias > 0)
                continue;
            if (how < best_fit) {
                best_fit = how;
                *best = found;
                best->place = place;
                *repeated = false;
            } else if (how == best_fit && how <= FIT_SUFFIX && found.name == best->name) {
                *repeated = true;
            }
        }
    return best_fit;
}

int header_score(char *const *names, int count, const wanted_column *columns, bool *complete) {
    int score = 0;
    *complete = true;
    for (const wanted_column *wanted = columns; wanted->name; wanted++) {
        if (wanted->optional)
            continue;
        found_column found;
        bool repeated;
        fit how = find_column(names, count, wanted, &found, &repeated);
        if (how == FIT_NONE && wanted->stand_in)
            how = find_column(names, count, &columns[wanted->stand_in], &found, &repeated);
        score += how <= FIT_SUFFIX ? 2 : how == FIT_UNKNOWN_UNIT;
        *complete = *complete && how <= FIT_UNKNOWN_UNIT;
    }
    return score;
}

bool header_knows(const char *name, const wanted_column *columns) {
    for (const wanted_column *wanted = columns; wanted->name; wanted++)
        for (int alias = 0; name_at(wanted, alias); alias++) {
            const char *rest = after_name(name, name_at(wanted, alias));
            if (rest && !*skip_gaps(rest))
                return true;
        }
    return false;
}

static kerrnit_status refuse_unit(const char *text, const wanted_column *wanted,
                                  kerrnit_error *error) {
    return bad_input(error, "the unit in '%.60s' is not known: %s takes %s", text, wanted->name,
                     unit_choices(wanted->kind));
}

/* A name that no column took is free, unless it is nearly that of an absent one. */
static kerrnit_status check_spelling(const char *text, const wanted_column *columns,
                                     const header_map *found, kerrnit_error *error) {
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(text, "[(/"), text);
    suggestion meant = {.typed = name}, watched = meant;
    for (int i = 0; columns[i].name; i++) {
        const char *other = columns[i].name;
        /* Short names, and ones such as omega_r0, lie close to innocent words. */
        const bool is_word = strlen(other) >= 8 && !strpbrk(other, "0123456789");
        if (found->columns[i].place < 0 && (!columns[i].watched || is_word))
            suggestion_offer(columns[i].watched ? &watched : &meant, other);
    }
    if (watched.best && watched.distance <= 1)
        meant = watched;
    if (meant.best && meant.distance <= 2 && strlen(name) > 1 && !header_knows(name, columns))
        return bad_input(error, "unknown column '%.40s'; did you mean %s?", text, meant.best);
    return KERRNIT_OK;
}

static bool is_taken(const header_map *found, const wanted_column *columns, int place) {
    for (int i = 0; columns[i].name; i++)
        if (found->columns[i].place == place)
            return true;
    return false;
}

kerrnit_status header_read(char *const *names, int count, const wanted_column *columns,
                           header_map *found, kerrnit_error *error) {
    *found = (header_map){.count = count};
    for (int i = 0; columns[i].name; i++) {
        bool repeated;
        fit how = find_column(names, count, &columns[i], &found->columns[i], &repeated);
        /* Phi_phi0 ends like phi0, and is a column of its own. */
        if (how == FIT_PART && header_knows(names[found->columns[i].place], columns)) {
            found->columns[i] = (found_column){-1, columns[i].name, .unit = {1, false}};
            how = FIT_NONE;
        }
        const char *text = how == FIT_NONE ? "" : names[found->columns[i].place];
        if (repeated)
            return bad_input(error, "the column %s is repeated", found->columns[i].name);
        if (how == FIT_UNKNOWN_UNIT && !columns[i].watched)
            return refuse_unit(text, &columns[i], error);
        if (how == FIT_PART)
            return bad_input(error, "unknown column '%.40s'; did you mean %s, which takes %s?",
                             text, columns[i].name, unit_choices(columns[i].kind));
    }
    for (int place = 0; place < count; place++) {
        if (is_taken(found, columns, place))
            continue;
        TRY(check_spelling(names[place], columns, found, error));
        found->unknown++;
        append(found->unknown_names, sizeof found->unknown_names, "%.60s\n", names[place]);
    }
    for (int i = 0; columns[i].name; i++)
        if (found->columns[i].place < 0 && !columns[i].optional &&
            !header_has_stand_in(found, &columns[i]))
            return bad_input(error, "the header lacks the column %s%s%s", columns[i].name,
                             columns[i].stand_in ? ", or else " : "",
                             columns[i].stand_in ? columns[columns[i].stand_in].name : "");
    return KERRNIT_OK;
}

kerrnit_status header_set_unit(const wanted_column *wanted, const char *text, found_column *found,
                               kerrnit_error *error) {
    char name[UNIT_SIZE];
    extract_unit(text, name);
    unit_scale given;
    if (!*name || strcmp(name, "-") == 0)
        return KERRNIT_OK;
    if (!unit_find(name, wanted->kind, &given)) {
        if (!wanted->watched)
            return refuse_unit(text, wanted, error);
        given = (unit_scale){NAN, false};
    }
    if (found->has_unit && !wanted->watched &&
        (given.factor != found->unit.factor || given.in_seconds != found->unit.in_seconds))
        return bad_input(error, "%s has two units: '%.20s' and another", wanted->name, name);
    found->has_unit = true;
    found->unit = given;
    return KERRNIT_OK;
}
