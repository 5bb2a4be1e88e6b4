/* The named terms of the averaged equations. This one list makes their indices, their names in
   files and the sizes of what holds them. Each term is even in e. */
#ifndef KERRNIT_COMMON_AVERAGING_TERMS_H
#define KERRNIT_COMMON_AVERAGING_TERMS_H

/* An optional term that a file lacks is 0. A new term must be optional, so that old files open. */
#define AVERAGED_TERMS(REQUIRED, OPTIONAL)                                                         \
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
enum { AVERAGED_TERMS(TERM_INDEX, TERM_INDEX) TERM_COUNT };
#undef TERM_INDEX

/* In memory, an orbit's terms are padded with zeros to whole vectors of four. */
enum { PADDED_TERM_COUNT = (TERM_COUNT + 3) / 4 * 4 };

/* A run takes the rates of u = ln(p / p_sep - 1) in place of those of p, and so never looks for
   the separatrix. */
enum { F1_U = F1_P, F2_U = F2_P };

#endif
