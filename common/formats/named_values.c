#include "common/formats/named_values.h"

#include <string.h>

#include "common/text/words.h"

enum { LIST_SIZE = 32 * NAMED_VALUE_LIMIT };

void value_list_write(h5_file *file, const char *dataset, value_list list) {
    char text[LIST_SIZE] = "";
    for (int i = 0; i < list.count; i++)
        append(text, sizeof text, "%s%s", i ? "," : "", list.names[i].name);
    h5_write_text(file, dataset, "values", text);
}

static bool is_stored(const value_order *order, int place) {
    for (int i = 0; i < order->stored; i++)
        if (order->place[i] == place)
            return true;
    return false;
}

static kerrnit_status read_names(const h5_file *file, const char *dataset, value_list list,
                                 value_order *order, kerrnit_error *error) {
    char text[LIST_SIZE], *rest = NULL;
    TRY(h5_read_text(file, dataset, "values", text, sizeof text, error));
    for (char *name = strtok_r(text, ", ", &rest); name; name = strtok_r(NULL, ", ", &rest)) {
        int place = 0;
        while (place < list.count && strcmp(name, list.names[place].name) != 0)
            place++;
        if (place == list.count)
            return bad_input(error,
                             "%s has the value '%.40s' in %s, which kerrnit %s does not know; use "
                             "a newer kerrnit",
                             file->path, name, dataset, kerrnit_version());
        if (is_stored(order, place))
            return bad_input(error, "%s is inconsistent: %s names %s twice", file->path, dataset,
                             name);
        order->place[order->stored++] = place;
    }
    return KERRNIT_OK;
}

kerrnit_status value_order_read(const h5_file *file, const char *dataset, value_list list,
                                value_order *order, kerrnit_error *error) {
    *order = (value_order){.known = list.count};
    if (h5_has_attribute(file, dataset, "values"))
        TRY(read_names(file, dataset, list, order, error));
    else
        for (; order->stored < list.first_release_count; order->stored++)
            order->place[order->stored] = order->stored;
    for (int place = 0; place < list.count; place++)
        if (!list.names[place].optional && !is_stored(order, place))
            return bad_input(error, "%s is inconsistent: %s lacks the value %s", file->path,
                             dataset, list.names[place].name);
    return KERRNIT_OK;
}

static bool is_our_order(const value_order *order) {
    for (int i = 0; i < order->stored; i++)
        if (order->place[i] != i)
            return false;
    return order->stored == order->known;
}

/* Groups only grow, so going backwards overwrites none that is still needed. */
void value_order_apply(const value_order *order, size_t groups, double *values) {
    if (is_our_order(order))
        return;
    while (groups-- > 0) {
        double group[NAMED_VALUE_LIMIT] = {0};
        for (int i = 0; i < order->stored; i++)
            group[order->place[i]] = values[groups * (size_t)order->stored + (size_t)i];
        memcpy(values + groups * (size_t)order->known, group, (size_t)order->known * sizeof *group);
    }
}
