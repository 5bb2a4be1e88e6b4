#include "online/voices/accuracy.h"

/* test_waveforms.py, test_likelihood.py and test_lisa.py in tests/validation calibrated these. */
const accuracy_row *accuracy_of(kerrnit_accuracy accuracy) {
    static const accuracy_row rows[] = {
        [KERRNIT_ACCURACY_LOOSE] = {.density = {1.5, 1e-7, 1.5e-2},
                                    .samples = {3e-3, 3e-5, 12},
                                    .slow_samples = {3e-3, 3e-5, 12},
                                    .reference_samples = {3e-5, 1e-9, 9},
                                    .products = {5e-5, 1e-5, 5e-6, 1e-3, 1e-5},
                                    .near = {6e-5, 3e-5},
                                    .fisher_omitted = 3e-5},
        [KERRNIT_ACCURACY_DEFAULT] = {.density = {1, 1e-10, 2e-3},
                                      .samples = {3e-4, 2e-7, 11},
                                      .slow_samples = {6e-5, 5e-9, 9},
                                      .reference_samples = {3e-5, 1e-9, 9},
                                      .products = {1.2e-5, 2e-6, 1.5e-7, 2e-4, 1e-6},
                                      .near = {1.6e-5, 3e-6},
                                      .fisher_omitted = 3e-6},
        [KERRNIT_ACCURACY_TIGHT] = {.density = {0.45, 1e-13, 1e-4},
                                    .samples = {1e-5, 1e-11, 8},
                                    .slow_samples = {1e-5, 1e-11, 8},
                                    .reference_samples = {3e-5, 1e-9, 9},
                                    .products = {1e-6, 1e-7, 1e-8, 3e-5, 3e-8},
                                    .near = {4e-6, 3e-7},
                                    .fisher_omitted = 3e-8},
        [KERRNIT_ACCURACY_DIRECT] = {.density = {0.33, 1e-13, 5e-5},
                                     .samples = {0, 0, 8},
                                     .slow_samples = {0, 0, 8},
                                     .reference_samples = {3e-5, 1e-9, 9},
                                     .products = {1e-6, 1e-7, 1e-8, 0, 3e-8},
                                     .near = {4e-6, 3e-7},
                                     .fisher_omitted = 3e-8}};
    /* A value outside the enum is refused later, with the waveform's other parameters. */
    return &rows[(size_t)accuracy < sizeof rows / sizeof *rows ? accuracy : 0];
}
