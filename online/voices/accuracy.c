#include "online/voices/accuracy.h"

/* The default serves up to the first SNR. From the second, the rounding of the blocks' floats would
   show, so all of a template is sampled. */
#define QUIET_SNR 130.0
#define SAMPLED_SNR 450.0

/* test_waveforms.py, test_likelihood.py and test_lisa.py in tests/validation calibrated these. */
const accuracy_row *accuracy_of(kerrnit_accuracy accuracy) {
    static const accuracy_row rows[] = {
        [KERRNIT_ACCURACY_LOOSE] = {.density = {1.5, 1e-7, 1.5e-2},
                                    .samples = {3e-3, 3e-5, 12},
                                    .slow_samples = {3e-3, 3e-5, 12},
                                    .reference_samples = {3e-5, 1e-9, 9},
                                    .products = {5e-5, 1e-5, 5e-6, 1e-3, 1e-5},
                                    .snr = {5e-5, 5e-5, 0, 1e-2, 3e-5},
                                    .near = {4e-4, 3e-5},
                                    .fisher_omitted = 3e-5},
        [KERRNIT_ACCURACY_DEFAULT] = {.density = {1, 1e-10, 2e-3},
                                      .samples = {3e-4, 2e-7, 11},
                                      .slow_samples = {6e-5, 5e-9, 9},
                                      .reference_samples = {3e-5, 1e-9, 9},
                                      .products = {1.3e-5, 2e-6, 2.5e-7, 2e-4, 3e-7},
                                      .snr = {1.2e-5, 1e-5, 0, 2e-3, 3e-6},
                                      .near = {1.2e-4, 3e-6},
                                      .fisher_omitted = 3e-6},
        [KERRNIT_ACCURACY_TIGHT] = {.density = {0.45, 1e-13, 1e-4},
                                    .samples = {1e-5, 1e-11, 8},
                                    .slow_samples = {1e-5, 1e-11, 8},
                                    .reference_samples = {3e-5, 1e-9, 9},
                                    .products = {1e-6, 1e-7, 1e-8, 3e-5, 1e-8},
                                    .snr = {1e-6, 1e-6, 0, 1e-4, 1e-7},
                                    .near = {3e-5, 3e-7},
                                    .fisher_omitted = 3e-8},
        [KERRNIT_ACCURACY_DIRECT] = {.density = {0.33, 1e-13, 5e-5},
                                     .samples = {0, 0, 8},
                                     .slow_samples = {0, 0, 8},
                                     .reference_samples = {3e-5, 1e-9, 9},
                                     .products = {1e-6, 1e-7, 1e-8, 0, 1e-8},
                                     .snr = {1e-6, 1e-6, 0, 0, 1e-7},
                                     .near = {3e-5, 3e-7},
                                     .fisher_omitted = 3e-8}};
    /* A value outside the enum is refused later, with the waveform's other parameters. */
    return &rows[(size_t)accuracy < sizeof rows / sizeof *rows ? accuracy : 0];
}

bool accuracy_is_too_coarse(kerrnit_accuracy accuracy, double snr) {
    return (accuracy == KERRNIT_ACCURACY_DEFAULT && snr > QUIET_SNR) ||
           (accuracy == KERRNIT_ACCURACY_TIGHT && snr > SAMPLED_SNR);
}

/* Some errors enter lnL with the noise, and grow as the SNR. The others grow as its square. */
template_precision accuracy_refine(kerrnit_accuracy *accuracy, double snr) {
    const template_precision usual = accuracy_of(*accuracy)->products;
    const double less = 0.5 * QUIET_SNR / snr;
    *accuracy = KERRNIT_ACCURACY_TIGHT;
    return (template_precision){less * usual.block, less * usual.voice, less * less * usual.tail,
                                snr > SAMPLED_SNR ? 0 : less * usual.filter,
                                less * less * usual.beats};
}
