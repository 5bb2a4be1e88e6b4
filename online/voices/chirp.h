/* A voice within one block of samples, as a chirp whose transform has a closed form. A block has an
   FFT of N points, and H < N samples around its middle. With tau = (samples from the middle) / N, a
   voice's phase is taken as theta + 2 pi nu tau + b tau^2. Times the window exp(-g tau^2), and with
   alpha = g + i b and d = k - nu, the factor of exp(-2 pi i k tau) in

       (mean + slope tau) exp(-i phase)   is   (mean + slope i pi d / alpha) G,
       G = sqrt(pi / alpha) exp(-i theta - pi^2 d^2 / alpha).

   A larger g widens every voice, and a smaller one lets the window's tails wrap around. */
#ifndef KERRNIT_ONLINE_VOICES_CHIRP_H
#define KERRNIT_ONLINE_VOICES_CHIRP_H

#include "online/voices/section.h"

/* nu is split, so that its multiples keep their digits. */
enum { BIN_FRACTION_BITS = 12 };

/* The three phases in a block. */
typedef struct {
    triple_residues theta;
    triple_residues nu; /* in 2^-12 bins, modulo 2^20 bins */
    triple_floats nu_rest;
    triple_floats b;
} block_phases;

static inline uint32_t split_bins(double nu, float *rest) {
    const double unit = 1 << BIN_FRACTION_BITS;
    *rest = (float)(nu - floor(nu * unit) / unit);
    return (uint32_t)(int64_t)floor((nu - 0x1p20 * floor(nu * 0x1p-20)) * unit);
}

/* From their values at the block's start, middle and end. `widening` is N / H. */
static inline block_phases block_phases_of(triple start, triple middle, triple end,
                                           double widening) {
    const triple nu = triple_times(widening / (2 * M_PI), triple_minus(end, start));
    const triple bend = triple_plus(triple_minus(start, middle), 1, triple_minus(end, middle));
    triple_floats rest;
    const triple_residues steps = {split_bins(nu.phi, &rest.phi), split_bins(nu.z, &rest.z),
                                   split_bins(nu.r, &rest.r)};
    return (block_phases){phase_residues(middle), steps, rest,
                          triple_rounded(triple_times(2 * widening * widening, bend))};
}

typedef struct {
    integers bin;           /* nu is bin + fraction, modulo 2^20 */
    floats fraction;        /* from about 0 to 1 */
    complex_floats inverse; /* 1 / alpha */
    complex_floats peak;    /* G at d = 0 */
} group_chirps;

static inline group_chirps group_chirps_of(const voice_group *group, const block_phases *phases,
                                           float g) {
    const harmonic_lanes *index = &group->index;
    const residues nu = harmonics_residues(index, phases->nu);
    const floats b = harmonics_dot(index, phases->b);
    const floats inverse_square = 1 / (g * g + b * b);
    const complex_floats inverse = {g * inverse_square, -b * inverse_square};
    const floats root_re = floats_sqrt((floats_sqrt(inverse_square) + inverse.re) * (float)M_PI_2);
    const complex_floats root = {root_re, inverse.im * (float)M_PI_2 / root_re};
    return (group_chirps){
        .bin = (integers)(nu >> BIN_FRACTION_BITS),
        .fraction = floats_from((integers)nu & ((1 << BIN_FRACTION_BITS) - 1)) *
                        (1.0f / (1 << BIN_FRACTION_BITS)) +
                    harmonics_dot(index, phases->nu_rest),
        .inverse = inverse,
        .peak = floats_product(root, floats_circle(-harmonics_turns(index, phases->theta)))};
}

/* exp(-pi^2 x / alpha). */
static inline complex_floats chirp_power(complex_floats inverse, floats x) {
    return floats_polar(floats_exp2(x * (inverse.re * (float)(-M_PI * M_PI * M_LOG2E))),
                        x * (inverse.im * (float)-M_PI_2));
}

/* exp(-pi^2 d^2 / alpha), for one voice's 1 / alpha at eight d, or for eight voices'. */
static inline complex_floats chirp_shape(complex_floats inverse, floats d) {
    return chirp_power(inverse, d * d);
}

/* Each of eight voices' chirp_shape at eight bins, with one voice in each vector. */
typedef struct {
    floats re[FLOATS], im[FLOATS];
} chirp_tile;

/* At first_d, first_d + 1, ... The ratio of neighbouring values changes by the constant factor
   `growth`, which is chirp_power at 2. So two exponentials serve for eight. */
static inline void chirp_tile_at(complex_floats inverse, complex_floats growth, floats first_d,
                                 chirp_tile *tile) {
    enum { MIDDLE = FLOATS / 2 - 1 };
    const floats d = first_d + (float)MIDDLE;
    complex_floats up = chirp_shape(inverse, d), down = up;
    complex_floats rise = chirp_power(inverse, 2 * d + 1);
    const floats inverse_square = 1 / (rise.re * rise.re + rise.im * rise.im);
    complex_floats fall = {rise.re * inverse_square, -rise.im * inverse_square};
#pragma GCC unroll 4
    for (int i = 0; i <= MIDDLE; i++) {
        tile->re[MIDDLE - i] = down.re;
        tile->im[MIDDLE - i] = down.im;
        up = floats_product(up, rise);
        tile->re[MIDDLE + 1 + i] = up.re;
        tile->im[MIDDLE + 1 + i] = up.im;
        rise = floats_product(rise, growth);
        fall = floats_product(fall, growth);
        down = floats_product(down, fall);
    }
    floats_transpose(tile->re);
    floats_transpose(tile->im);
}

#endif
