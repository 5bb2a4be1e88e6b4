#include "online/voices/section.h"

/* A counting sort on a float's exponent and its next two bits. */
enum { RANK_SHIFT = 21, RANKS = 1024 };

static int rank_of(float share, const section_rule *rule) {
    uint32_t bits;
    memcpy(&bits, &share, sizeof bits);
    return share >= rule->least && share > 0 ? (int)(bits >> RANK_SHIFT) : 0;
}

double node_power(const chorus *voices, size_t node, voice_weight weight) {
    if (!weight.at)
        return voices->totals[node].power;
    const voice_spectrum *spectrum = &voices->spectrum[node];
    double sum = 0;
    for (harmonic_cursor at = cursor_over(&spectrum->harmonics); next_harmonic(&at);)
        sum += voice_power(spectrum->voices[at.number]) *
               weight.at(weight.context, harmonic_dot(at.index, voices->node[node].omega));
    return sum;
}

/* Adds half of each voice's share at one node, by its number in `all`. */
static void add_shares(const chorus *voices, size_t node, const section_rule *rule,
                       const harmonic_set *all, float *shares) {
    const voice_spectrum *spectrum = &voices->spectrum[node];
    const voice_weight weight = rule->weight;
    const node_totals totals = voices->totals[node];
    const double unit = weight.at && rule->unit > 0 ? rule->unit : node_power(voices, node, weight);
    if (!(unit > 0 && totals.flux > 0))
        return;
    const double per_power = 0.5 / unit, per_flux = 0.5 / totals.flux;
    const triple rates = voices->node[node].omega;
    for (harmonic_cursor row = cursor_over(&spectrum->harmonics); next_row(&row);) {
        float *share = shares + harmonic_set_find(all, row.index);
        const double first = harmonic_dot(row.index, rates);
        for (int i = 0; i < row.left; i++) {
            const double omega = first + i * rates.r;
            const double factor = weight.at ? per_power * weight.at(weight.context, omega)
                                            : per_power + per_flux * omega * omega;
            share[i] += (float)(factor * voice_power(spectrum->voices[row.number + (size_t)i]));
        }
    }
}

static bool make_room(section *self, size_t interval, size_t voices) {
    self->interval = interval;
    self->voices = voices;
    self->groups = (voices + FLOATS - 1) / FLOATS;
    free(self->group);
    self->group = lanes_calloc((self->groups + 1) * sizeof *self->group);
    return self->group;
}

/* Until find_cubics, a group's `cubic` holds the values at the four nodes. */
static inline void put_voice(section *self, const voice_spectrum *nodes, size_t i, harmonic index,
                             float share) {
    voice_group *group = &self->group[i / FLOATS];
    const size_t lane = i % FLOATS;
    ((int32_t *)&group->index.m)[lane] = index.m;
    ((int32_t *)&group->index.k)[lane] = index.k;
    ((int32_t *)&group->index.n)[lane] = index.n;
    ((float *)&group->share)[lane] = share;
    for (size_t j = 0; j < 4; j++) {
        const voice one = spectrum_voice(&nodes[j], index);
        voice_floats *to = &group->cubic[j];
        ((float *)&to->U.re)[lane] = (float)creal(one.U);
        ((float *)&to->U.im)[lane] = (float)cimag(one.U);
        ((float *)&to->V.re)[lane] = (float)creal(one.V);
        ((float *)&to->V.im)[lane] = (float)cimag(one.V);
    }
}

/* From the values at x = -shift, 1 - shift, ... to the coefficients of the powers of x. */
static void to_powers(floats *y0, floats *y1, floats *y2, floats *y3, float shift) {
    const floats first = *y1 - *y0, second = (*y2 - *y1 - first) / 2;
    const floats third = ((*y3 - *y0) - 3 * (*y2 - *y1)) / 6;
    const floats linear = first - second + 2 * third, square = second - 3 * third;
    *y0 += shift * (linear + shift * (square + shift * third));
    *y1 = linear + shift * (2 * square + 3 * shift * third);
    *y2 = square + 3 * shift * third;
    *y3 = third;
}

HOT_KERNEL static void find_cubics(section *self, float shift) {
    floats total = {0}, spread[3][3] = {0}, steepness = {0}, curvature = {0};
    for (voice_group *group = self->group; group < self->group + self->groups; group++) {
        voice_floats *c = group->cubic;
        group->interval = self->interval;
        to_powers(&c[0].U.re, &c[1].U.re, &c[2].U.re, &c[3].U.re, shift);
        to_powers(&c[0].U.im, &c[1].U.im, &c[2].U.im, &c[3].U.im, shift);
        to_powers(&c[0].V.re, &c[1].V.re, &c[2].V.re, &c[3].V.re, shift);
        to_powers(&c[0].V.im, &c[1].V.im, &c[2].V.im, &c[3].V.im, shift);
        const floats share = group->share;
        const floats index[] = {floats_from(group->index.m), floats_from(group->index.k),
                                floats_from(group->index.n)};
        total += share;
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                spread[i][j] += share * index[i] * index[j];
        const voice_floats end = group_amplitudes(group, 1);
        const floats per_power = 2 * share / (group_power(c[0]) + group_power(end) + 1e-30f);
        steepness += per_power * group_power(voices_plus(end, -1, c[0]));
        curvature += per_power * group_power(voices_plus(c[2], 1.5f, c[3]));
    }
    self->total = floats_sum(total);
    for (int i = 0; i < 3; i++)
        self->spread[i] =
            (triple){floats_sum(spread[i][0]), floats_sum(spread[i][1]), floats_sum(spread[i][2])};
    self->steepness = floats_sum(steepness);
    self->curvature = floats_sum(curvature);
}

static bool keep_strongest(section *self, const chorus *voices, size_t interval,
                           const section_rule *rule, const harmonic_set *all, float *shares) {
    add_shares(voices, interval, rule, all, shares);
    add_shares(voices, interval + 1, rule, all, shares);
    float sums[RANKS] = {0};
    uint32_t places[RANKS] = {0};
    int lowest = RANKS, highest = 0;
    for (size_t i = 0; i < all->count; i++) {
        const int rank = rank_of(shares[i], rule);
        sums[rank] += shares[i];
        places[rank]++;
        lowest = rank && rank < lowest ? rank : lowest;
        highest = rank > highest ? rank : highest;
    }
    for (double omitted = sums[0]; lowest <= highest && (omitted += sums[lowest]) < rule->omitted;)
        lowest++;
    uint32_t kept = 0;
    for (int rank = highest; rank >= lowest; rank--) {
        kept += places[rank];
        places[rank] = kept - places[rank];
    }
    if (!make_room(self, interval, kept))
        return false;
    const size_t first = chorus_first_node(voices, interval);
    for (harmonic_cursor at = cursor_over(all); next_harmonic(&at);) {
        const int rank = rank_of(shares[at.number], rule);
        if (rank >= lowest)
            put_voice(self, voices->spectrum + first, places[rank]++, at.index, shares[at.number]);
    }
    find_cubics(self, (float)(interval - first));
    return true;
}

bool section_select(section *self, const chorus *voices, size_t interval,
                    const section_rule *rule) {
    harmonic_set all;
    float *shares = spectra_union(voices->spectrum + interval, 2, &all)
                        ? calloc(all.count + 1, sizeof *shares)
                        : NULL;
    const bool kept = shares && keep_strongest(self, voices, interval, rule, &all, shares);
    free(shares);
    harmonic_set_free(&all);
    return kept;
}

bool section_list(section *self, const chorus *voices, size_t interval, size_t count,
                  const harmonic *listed) {
    if (!make_room(self, interval, count))
        return false;
    const size_t first = chorus_first_node(voices, interval);
    for (size_t i = 0; i < count; i++)
        put_voice(self, voices->spectrum + first, i, listed[i], 0);
    find_cubics(self, (float)(interval - first));
    return true;
}

void section_free(section *self) {
    free(self->group);
    *self = (section){0};
}
