/* Draws the PNG of --plot with gnuplot, from points that stream by in any number. Open it before
   the work, so that a missing gnuplot or an unwritable file is found at once.

       TRY(plot_open(settings->plot, mass, &figure, error));
       plot_set_panels(figure, panels);
       plot_points(figure, 0, count, p, e);
       return plot_close(figure, "a = 0.9", status, error); */
#ifndef KERRNIT_ONLINE_CLI_PLOT_H
#define KERRNIT_ONLINE_CLI_PLOT_H

#include "common/text/field.h"
#include "online/cli/voice_rows.h"

enum { PLOT_PANELS = 4 };

typedef struct plot plot;

/* The whole curve, thinned to its envelope, or a close-up of one end. */
typedef enum { PLOT_WHOLE, PLOT_START, PLOT_END } plot_span;

/* The labels are plain text, and must outlive the plot. Without an x_label, x is a time in M. */
typedef struct {
    const char *x_label, *y_label;
    plot_span span;
} plot_panel;

/* --plot FILE.png, into a `const char *`. */
extern const field plot_fields[];

/* A NULL path gives a NULL plot, with which the other functions do nothing. Times are shown
   in M if the primary's mass is NaN. */
kerrnit_status plot_open(const char *path, double mass, plot **figure, kerrnit_error *error);

/* They fill rows of two, and are then known by their index. */
void plot_set_panels(plot *figure, const plot_panel panels[PLOT_PANELS]);
void plot_points(plot *figure, int panel, size_t count, const double *x, const double *y);

/* Draws the separatrix at this spin and inclination in the first panel, which holds (p, e). */
void plot_add_separatrix(plot *figure, double a, double x);

/* Ends the plot with a row of two panels that show these voices. */
kerrnit_status plot_add_voices(plot *figure, const voice_choice *choice, kerrnit_error *error);

/* Draws the file if `status` is KERRNIT_OK. Frees `figure`, and returns the first failure. */
kerrnit_status plot_close(plot *figure, const char *title, kerrnit_status status,
                          kerrnit_error *error);

#endif
