#include "online/detector/channels.h"

#include <math.h>

const double CHANNEL_WEIGHTS[6][3] = {
    [KERRNIT_CHANNEL_A] = {-M_SQRT1_2, 0, M_SQRT1_2},
    [KERRNIT_CHANNEL_E] = {0.40824829046386302, -0.81649658092772603, 0.40824829046386302},
    [KERRNIT_CHANNEL_T] = {0.57735026918962576, 0.57735026918962576, 0.57735026918962576},
    [KERRNIT_CHANNEL_X] = {1, 0, 0},
    [KERRNIT_CHANNEL_Y] = {0, 1, 0},
    [KERRNIT_CHANNEL_Z] = {0, 0, 1}};

const char *kerrnit_channel_name(kerrnit_channel channel) {
    static const char *const names[] = {"A", "E", "T", "X", "Y", "Z"};
    return (size_t)channel < sizeof names / sizeof *names ? names[channel] : NULL;
}

kerrnit_status check_series(const kerrnit_series *series, size_t samples, kerrnit_error *error) {
    if (!series_needs(series, false) && !series_needs(series, true))
        return bad_input(error, "no channel was asked for");
    if (series->capacity < samples)
        return bad_input(error, "each channel has room for %zu samples, and needs %zu",
                         series->capacity, samples);
    return KERRNIT_OK;
}
