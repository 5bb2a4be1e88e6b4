#include "online/products/beats.h"

#include "common/math/hot_kernel.h"

/* Eight Gauss points integrate this many radians to 1e-7. */
#define STRIDE_RADIANS 6.0

/* Pairs that differ by more in m are too weak to matter. */
enum { WIDEST_DM = 10 };

/* Outside the ramps, C bends as a ramp of this part of the run would. The antenna's turning limits
   that to the second, in seconds. */
#define BENDING_PART 0.3
#define LONGEST_BENDING 3e6

/* A beat's frequency is nearly linear in this part of the time between two nodes. */
#define PIECE_PLACES 0.3

/* In seconds: the step of differences, and a time too short to matter. */
#define INSTANT 0.1

/* Part of a panel, in which the weight is smooth. */
typedef struct {
    double from, to; /* of the panel */
    beat_clock end[2];
    double ramp;      /* as in window_piece */
    double bend;      /* the size of the second derivative of the weight times C */
    double beside[2]; /* the same beyond each end */
} piece;

void beat_list_free(beat_list *self) {
    free(self->beat);
    free(self->pair);
    *self = (beat_list){0};
}

void beat_finder_free(beat_finder *self) {
    voice_map_free(&self->map);
}

bool beats_among(beat_finder *self, const section *voices, double t) {
    self->voices = voices;
    self->fade_start = fade_start(self->run);
    return voice_map_fill(&self->map, voices, heard_moment(self->run, t).omega);
}

/* It depends on t alone, so that two panels judge alike where they meet. */
static beat_clock clock_at(const heard_source *run, double t) {
    const double unit = run->source.time_unit;
    const chorus_moment now = heard_moment(run, t);
    chorus_moment next = chorus_at(&run->source.voices, now.t + INSTANT / unit);
    if (next.place >= now.place + 1) /* a break */
        next = chorus_at(&run->source.voices, now.t - INSTANT / unit);
    const triple change = triple_minus(next.omega, now.omega);
    return (beat_clock){t, now.Phi, triple_times(1 / unit, now.omega),
                        triple_times(1 / ((next.t - now.t) * unit * unit), change)};
}

/* Whether integration by parts would miss too much there. Its next terms are 3 rate^2 / omega^5 and
   bend / omega^3. */
static inline bool is_slow(const beat_finder *self, const beat_clock *clock, double bend,
                           harmonic step) {
    const double omega = harmonic_dot(step, clock->omega), rate = harmonic_dot(step, clock->rate);
    const double square = omega * omega;
    return self->missed * square * square * fabs(omega) <= 3 * rate * rate + bend * square;
}

/* About the frequency under which that is so. */
static double slow_limit(const beat_finder *self, const piece *part, harmonic step) {
    const double rate = fmax(fabs(harmonic_dot(step, part->end[0].rate)),
                             fabs(harmonic_dot(step, part->end[1].rate)));
    return fmax(pow(3 * rate * rate / self->missed, 0.2), cbrt(part->bend / self->missed));
}

static inline double panel_x(const piece *part, double t) {
    return (2 * t - part->from - part->to) / (part->to - part->from);
}

/* Adds the integral up to a far time, but for a constant. */
static void add_by_parts(const beat_finder *self, const piece *part, const beat_clock *at,
                         double sign, beat *sums) {
    const double inverse = 1 / harmonic_dot(sums->step, at->omega);
    const double rate = harmonic_dot(sums->step, at->rate);
    const double complex turn = sign * inverse * cexp(-I * harmonic_dot(sums->step, at->Phi));
    const double before = weighting_at(self->weight, at->t - INSTANT),
                 after = weighting_at(self->weight, at->t + INSTANT);
    for (int j = 0; j < PANEL_POINTS; j++) {
        const double early = before * panel_basis(j, panel_x(part, at->t - INSTANT)),
                     late = after * panel_basis(j, panel_x(part, at->t + INSTANT));
        const double value = (early + late) / 2, slope = (late - early) / (2 * INSTANT);
        sums->weight[j] +=
            (float complex)((I * value + (slope - value * rate * inverse) * inverse) * turn);
    }
}

/* Adds the integral between two times, with the cubic phase that fits both. */
static inline void add_stride(const beat_finder *self, const piece *part, const beat_clock *start,
                              const beat_clock *stop, beat *sums) {
    const floats y = {-0.96028986f, -0.79666648f, -0.52553241f, -0.18343464f,
                      0.18343464f,  0.52553241f,  0.79666648f,  0.96028986f};
    floats weights = {0.10122854f, 0.22238103f, 0.31370665f, 0.36268378f,
                      0.36268378f, 0.31370665f, 0.22238103f, 0.10122854f};
    const double half = (stop->t - start->t) / 2, middle = start->t + half;
    for (int lane = 0; isfinite(part->ramp) && lane < FLOATS; lane++)
        weights[lane] *= (float)weighting_at(self->weight, middle + half * y[lane]);
    const double first = harmonic_dot(sums->step, start->Phi) / (2 * M_PI),
                 rise = (harmonic_dot(sums->step, stop->Phi) / (2 * M_PI) - first) / 2,
                 early = harmonic_dot(sums->step, start->omega) * half / (2 * M_PI),
                 late = harmonic_dot(sums->step, stop->omega) * half / (2 * M_PI);
    const floats bow = (float)((late - early) / 4) + y * (float)((late + early) / 4 - rise / 2);
    const floats turns = (float)(first - floor(first) + rise) + y * (float)rise + (y * y - 1) * bow;
    const complex_floats wave = floats_polar(weights * (float)half, -turns);
    const floats x = (float)panel_x(part, middle) + y * (float)(2 * half / (part->to - part->from));
#pragma GCC unroll 4
    for (int j = 0; j < PANEL_POINTS; j++) {
        const floats basis = panel_bases(j, x);
        sums->weight[j] += CMPLXF(floats_sum(basis * wave.re), floats_sum(basis * wave.im));
    }
}

/* The clock where a slow time stops, if the beat is fast at that end of the piece. */
static beat_clock slow_end(const beat_finder *self, const piece *part, harmonic step, int side) {
    const beat_clock *here = &part->end[side], *there = &part->end[!side];
    const double omega = harmonic_dot(step, here->omega);
    const double excess = omega - copysign(slow_limit(self, part, step), omega);
    const double way = excess / (omega - harmonic_dot(step, there->omega));
    return excess * omega > 0 && way > 0
               ? clock_at(self->run, here->t + fmin(way, 1) * (there->t - here->t))
               : *here;
}

static inline bool is_fast_throughout(const beat_finder *self, const piece *part, harmonic step) {
    return !is_slow(self, &part->end[0], part->bend, step) &&
           !is_slow(self, &part->end[1], part->bend, step) &&
           harmonic_dot(step, part->end[0].omega) * harmonic_dot(step, part->end[1].omega) > 0;
}

HOT_KERNEL static void weigh_beat(const beat_finder *self, const piece *part, beat *sums) {
    const harmonic step = sums->step;
    beat_clock end[2];
    for (int side = 0; side < 2; side++) {
        const bool slow = is_slow(self, &part->end[side], part->bend, step);
        end[side] = slow ? part->end[side] : slow_end(self, part, step, side);
        if (!slow || !is_slow(self, &end[side], part->beside[side], step))
            add_by_parts(self, part, &end[side], side ? -1 : 1, sums);
    }
    const double seconds = end[1].t - end[0].t;
    const double fastest =
        fmax(fabs(harmonic_dot(step, end[0].omega)), fabs(harmonic_dot(step, end[1].omega)));
    const int strides = (int)(seconds * (fastest + 2 * M_PI / part->ramp) / STRIDE_RADIANS) + 1;
    beat_clock start = end[0];
    for (int i = 1; i <= strides; i++) {
        const beat_clock stop =
            i < strides ? clock_at(self->run, end[0].t + seconds * i / strides) : end[1];
        add_stride(self, part, &start, &stop, sums);
        start = stop;
    }
}

/* NULL if memory has run out. */
static void *with_room(void *items, size_t size, size_t count, size_t *capacity) {
    if (count < *capacity)
        return items;
    void *more = realloc(items, (2 * count + 16) * size);
    *capacity = more ? 2 * count + 16 : *capacity;
    return more;
}

/* The first `earlier` beats are from other pieces, and may have that step. NULL if memory has run
   out. */
static beat *listed_beat(beat_list *list, size_t earlier, harmonic step) {
    for (size_t i = 0; i < earlier; i++)
        if (harmonic_sign(harmonic_minus(list->beat[i].step, step)) == 0)
            return &list->beat[i];
    beat *more = with_room(list->beat, sizeof *more, list->count, &list->capacity);
    if (!more)
        return NULL;
    list->beat = more;
    more[list->count] = (beat){.step = step};
    return &more[list->count++];
}

/* In each row of steps, the slow ones lie around the dn at which the frequency is 0. */
HOT_KERNEL static bool weigh_piece(const beat_finder *self, const piece *part, beat_list *list) {
    const harmonic span = self->map.span;
    const triple omega = part->end[0].omega;
    const size_t earlier = list->count;
    for (harmonic row = {0}; row.m <= span.m && row.m <= WIDEST_DM; row.m++)
        for (row.k = row.m ? -span.k : 0; row.k <= span.k; row.k++) {
            const int least = harmonic_sign(row) ? -span.n : 1;
            const double still = -harmonic_dot(row, omega) / omega.r;
            const int below = (int)floor(fmax(fmin(still, span.n), least - 1));
            for (int way = -1; way <= 1; way += 2)
                for (int n = below + (way > 0); n >= least && n <= span.n; n += way) {
                    const harmonic step = {row.m, row.k, n};
                    if (is_fast_throughout(self, part, step))
                        break;
                    beat *sums = listed_beat(list, earlier, step);
                    if (!sums)
                        return false;
                    weigh_beat(self, part, sums);
                }
        }
    return true;
}

/* The fade is part of the b, but bends C as a ramp does. */
static double bend_at(const beat_finder *self, double t) {
    const heard_source *run = self->run;
    const double ramp = t < self->fade_start ? INFINITY : run->ear.lisa->parameters.fade;
    const double slowest = fmin(BENDING_PART * (run->last - run->first), LONGEST_BENDING);
    const double time = fmin(fmin(weighting_piece_from(self->weight, t).ramp, ramp), slowest);
    return M_PI * M_PI / (time * time);
}

static bool weigh_panel(beat_finder *self, double from, double to, beat_list *list) {
    const chorus_moment *node = self->run->source.voices.node + self->voices->interval;
    const double longest = PIECE_PLACES * (node[1].t - node->t) * self->run->source.time_unit;
    double stop = from;
    while (stop < to) {
        const double start = stop;
        const window_piece smooth = weighting_piece_from(self->weight, start);
        stop = fmin(smooth.stop, start < self->fade_start ? fmin(self->fade_start, to) : to);
        if (!smooth.is_live)
            continue;
        stop = fmin(stop, start + fmax(longest, (to - from) / 64));
        const bool follows = self->latest.t == start && self->latest.omega.r > 0;
        const piece part = {
            from,
            to,
            {follows ? self->latest : clock_at(self->run, start), clock_at(self->run, stop)},
            smooth.ramp,
            bend_at(self, start),
            {bend_at(self, nextafter(start, -INFINITY)), bend_at(self, stop)}};
        self->latest = part.end[1];
        if (!weigh_piece(self, &part, list))
            return false;
    }
    return true;
}

static inline float share_of(const section *voices, size_t i) {
    return ((const float *)&voices->group[i / FLOATS].share)[i % FLOATS];
}

/* Each pair is found from its stronger voice, so the weak ones need not be tried. */
static bool list_pairs(const beat_finder *self, size_t count, double least, beat *found,
                       beat_list *list) {
    const section *voices = self->voices;
    float seconds = 0;
    for (int j = 0; j < PANEL_POINTS; j++)
        seconds += fabsf(crealf(found->weight[j])) + fabsf(cimagf(found->weight[j]));
    const double size = least * voices->total / seconds;
    found->first_pair = list->pair_count;
    for (size_t i = 0; i < count && 1.25 * share_of(voices, i) >= size; i++)
        for (int down = 0; down < 2; down++) {
            const size_t other =
                voice_map_below(&self->map, i, down ? found->step : harmonic_opposite(found->step));
            if (other < i || other >= count ||
                (double)share_of(voices, i) * share_of(voices, other) < size * size)
                continue;
            voice_pair *more =
                with_room(list->pair, sizeof *more, list->pair_count, &list->pair_capacity);
            if (!more)
                return false;
            (list->pair = more)[list->pair_count++] =
                (voice_pair){(uint32_t)(down ? i : other), (uint32_t)(down ? other : i)};
        }
    found->pairs = list->pair_count - found->first_pair;
    return true;
}

bool beats_find(beat_finder *self, double from, double to, size_t voices, double least,
                beat_list *list) {
    list->count = list->pair_count = 0;
    if (!weigh_panel(self, from, to, list))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (!list_pairs(self, voices, least, &list->beat[i], list))
            return false;
        if (list->beat[i].pairs > 0)
            list->beat[kept++] = list->beat[i];
    }
    list->count = kept;
    return true;
}
