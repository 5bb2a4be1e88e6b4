/* Inner products of a source with itself and with data. */
#ifndef KERRNIT_PRODUCTS_H
#define KERRNIT_PRODUCTS_H

#include <kerrnit/lisa.h>

/* Writes the `values` of the window w, for `samples` samples that are dt seconds apart. It is 0 for
   the first 600 s, since the model starts abruptly. */
KERRNIT_API void kerrnit_lisa_window(const kerrnit_lisa *lisa, size_t samples, double dt,
                                     double *values);

/* ---- The SNR ---- */

/* Gives snr = sqrt(<h|h>) in A and E, for T years of data and the whole band. The outcome warns if
   f_min costs 1% of it. A NULL model stands for the defaults, and `outcome` may be NULL. */
KERRNIT_API kerrnit_status kerrnit_lisa_snr(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                            const kerrnit_model *model, double T, double *snr,
                                            kerrnit_source_outcome *outcome, kerrnit_error *error);

/* The same for `count` sources, which the model's threads share. A source that fails gets NaN in
   snrs, and its message in row_errors[i]. `outcomes` and `row_errors` may be NULL. The call itself
   fails only if T, the orbits' span or the model's amplitudes are wrong, or it is interrupted. */
KERRNIT_API kerrnit_status kerrnit_lisa_snr_batch(const kerrnit_lisa *lisa, size_t count,
                                                  const kerrnit_source *sources,
                                                  const kerrnit_model *model, double T,
                                                  double *snrs, kerrnit_source_outcome *outcomes,
                                                  kerrnit_error *row_errors, kerrnit_error *error);

/* ---- Likelihoods ---- */

/* LISA's data, without gaps. Start from all zeros. */
typedef struct {
    size_t samples; /* in each channel */
    double dt;      /* sample k is at t = k dt, in seconds */

    /* The two channels, in fractional frequency. */
    const double *A, *E;

    /* In place of A and E, what kerrnit_likelihood_whitened gave for the same detector, samples and
       dt. `whitened_count` is its number of pairs. */
    const float *whitened;
    size_t whitened_count;

    /* Asked with `context` while the data are filtered. True gives KERRNIT_INTERRUPTED. */
    bool (*should_stop)(void *context);
    void *context;
} kerrnit_data;

/* Data that are ready for inner products. Threads may share it. */
typedef struct kerrnit_likelihood kerrnit_likelihood;

/* Windows and whitens the data, which are not needed afterwards. It refuses data that cannot be
   this detector's, such as those in Hz. The detector must outlive it. */
KERRNIT_API kerrnit_status kerrnit_likelihood_open(const kerrnit_lisa *lisa,
                                                   const kerrnit_data *data,
                                                   kerrnit_likelihood **likelihood,
                                                   kerrnit_error *error);
KERRNIT_API void kerrnit_likelihood_close(kerrnit_likelihood *likelihood);

/* The warnings about data whose noise is unlike the detector's, and NULL past the last. */
KERRNIT_API const char *kerrnit_likelihood_warning(const kerrnit_likelihood *likelihood,
                                                   size_t index);

/* The data as inner products see them. Noise in the band has the variance 1. */
typedef struct {
    const float *pairs; /* A and then E, for each time; they live as long as the likelihood */
    size_t count;       /* of the pairs */
    double spacing;     /* between them, in seconds: the data's dt */
    double d_d;         /* <d|d>, the sum of their squares */
    double start; /* the first one's time, which is before 0: the filter rings on both sides */
} kerrnit_whitened;

/* The likelihood's own copy of the data. */
KERRNIT_API kerrnit_whitened kerrnit_likelihood_whitened(const kerrnit_likelihood *likelihood);

/* What a likelihood found for one source, whose signal is h. */
typedef struct {
    double log_likelihood; /* <d|h> - <h|h> / 2 */
    double d_h, h_h;       /* those two products, or NaN if `is_near` */

    /* Of kerrnit_near_evaluate: the estimate of the quick way's error in log_likelihood, and
       whether it was small enough for that way to be taken. Otherwise they are NaN and false. */
    double near_error;
    bool is_near;

    /* Set with KERRNIT_BAD_INPUT if the fault is a number of the source that the model does not
       cover, such as e0 < 0. Then log_likelihood is -INFINITY, and a sampler may go on. */
    bool is_outside;
} kerrnit_likelihood_value;

/* The part of a source above the Nyquist frequency is left out. In loud data, the tolerances of
 every accuracy but `loose` shrink as the source's SNR grows. A NULL model stands for the defaults,
 and its should_stop can end the call. `outcome` may be NULL. */
KERRNIT_API kerrnit_status kerrnit_likelihood_evaluate(
    const kerrnit_likelihood *likelihood, const kerrnit_source *source, const kerrnit_model *model,
    kerrnit_likelihood_value *value, kerrnit_source_outcome *outcome, kerrnit_error *error);

#endif
