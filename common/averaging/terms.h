/* The named terms of the averaged equations. This one list makes their indices, their names in
   files and the sizes of what holds them. Each term is even in e. */
#ifndef KERRNIT_COMMON_AVERAGING_TERMS_H
#define KERRNIT_COMMON_AVERAGING_TERMS_H

/* An optional term that a file lacks is 0. A new term must be optional, so that old files open. */
#define EQUATORIAL_TERMS(REQUIRED, OPTIONAL)                                                       \
    REQUIRED(UPSILON_R, "upsilon_r")                                                               \
    REQUIRED(UPSILON_T, "upsilon_t")                                                               \
    REQUIRED(UPSILON_PHI, "upsilon_phi")                                                           \
    REQUIRED(F1_P, "F1_p")                                                                         \
    REQUIRED(F1_E_OVER_E, "F1_e_over_e")                                                           \
    OPTIONAL(F1_R, "f1_r")                                                                         \
    OPTIONAL(F2_P, "F2_p")                                                                         \
    OPTIONAL(F2_E_OVER_E, "F2_e_over_e")                                                           \
    OPTIONAL(S1_T, "s1_t")                                                                         \
    OPTIONAL(S1_PHI, "s1_phi")                                                                     \
    OPTIONAL(TIME_SHIFT, "alpha") /* in dt_flat = (1 + eps alpha) dt */

#define TERM_INDEX(index, name) index,
enum { EQUATORIAL_TERMS(TERM_INDEX, TERM_INDEX) EQUATORIAL_TERM_COUNT };
#undef TERM_INDEX

/* The terms of x and of the polar phase. Equatorial tables do not store them, and give 0. */
enum { UPSILON_Z = EQUATORIAL_TERM_COUNT, F1_Z, F1_X, F2_X, TERM_COUNT };

/* A look-up pads an orbit's terms with zeros to whole vectors of four. */
enum { PADDED_TERM_COUNT = (TERM_COUNT + 3) / 4 * 4 };

/* A run takes the rates of u = ln(p / p_sep - 1) in place of those of p, and so never looks for
   the separatrix. */
enum { F1_U = F1_P, F2_U = F2_P };

#endif
