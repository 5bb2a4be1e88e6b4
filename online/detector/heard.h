/* A source as LISA hears it, from t = 0 to a duration. Times are in seconds, except in moments. */
#ifndef KERRNIT_ONLINE_DETECTOR_HEARD_H
#define KERRNIT_ONLINE_DETECTOR_HEARD_H

#include "online/detector/antenna.h"
#include "online/source/source.h"

typedef struct {
    double time_unit;    /* M, in seconds */
    double scale;        /* mu / D, which the voices leave out */
    const char *warning; /* of the source's own numbers, or NULL */
    kerrnit_inspiral *run;
    trajectory path;
    chorus voices; /* of the strain at the barycentre, with the polarisation angle included */
} voiced_source;

/* It must stay where it was opened. */
typedef struct {
    voiced_source source;
    antenna ear;
    double duration;

    /* The source's time at which its run ends, and its fade too. A run that does not plunge goes on
       until its fade is past the duration, so nothing depends on why it ended. */
    double end;

    double first, last; /* the t between which it is heard; none, if last <= first */
} heard_source;

/* The seconds in T years, which must be positive and within the orbits. */
kerrnit_status heard_duration(const kerrnit_lisa *lisa, double T, double *duration,
                              kerrnit_error *error);

/* Refuses a model that would serve no source. */
kerrnit_status heard_check_model(const kerrnit_model *model, kerrnit_error *error);

/* Refuses that, and orbits that end too soon. A NULL model stands for the
   defaults. Close it after a failure too. */
kerrnit_status heard_source_open(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                 const kerrnit_model *model, double duration,
                                 chorus_density density, heard_source *self, kerrnit_error *error);
void heard_source_close(heard_source *self);

/* How long heard_source_open follows a run. */
double heard_run_length(const kerrnit_lisa *lisa, double duration);

/* About the part of the SNR^2 that is above a frequency in Hz, whatever the band. */
double heard_part_above(const heard_source *self, double limit);

/* The top of a band that holds all of the source's SNR, in Hz. */
double heard_top(const heard_source *self);

/* Starts the outcome, with no samples, unless it is NULL. */
void heard_outcome(const heard_source *self, kerrnit_source_outcome *outcome);

/* The run where it is heard at t. This is cheaper than a whole instant. */
static inline chorus_moment heard_moment(const heard_source *self, double t) {
    return chorus_at(&self->source.voices,
                     antenna_source_time(&self->ear, t) / self->source.time_unit);
}

static inline double heard_orbits(const heard_source *run) {
    return (heard_moment(run, run->last).Phi.phi - heard_moment(run, run->first).Phi.phi) /
           (2 * M_PI);
}

typedef struct {
    antenna_pose pose;
    chorus_moment moment;
    triple f; /* in Hz, with the Doppler shift */
    double fade;
} heard_instant;

heard_instant heard_at(const heard_source *self, double t);

/* The same, for a caller that has the moment already. */
heard_instant heard_during(const heard_source *self, double t, const chorus_moment *moment);

static inline floats heard_frequencies(const heard_instant *now, const voice_group *group) {
    return harmonics_dot(&group->index, triple_rounded(now->f));
}

/* For a section_rule: whitening_audibility, as a function of omega in 1 / M. */
typedef struct {
    const whitening *filter;
    double hertz; /* 1 / (2 pi time_unit) */
} audible_band;

/* The band must outlive the weight. */
voice_weight audible_weight(const audible_band *band);

#endif
