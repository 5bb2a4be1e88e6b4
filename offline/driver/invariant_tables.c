/* Ranks take spins as they come free, and rank 0 fits the splines and writes them. */
#include "offline/driver/invariant_tables.h"

#include <stdio.h>

#include "common/cli/command.h"
#include "common/cli/shared_options.h"
#include "common/formats/invariant_file.h"
#include "common/io/same_file.h"
#include "common/sources/shipped_data.h"
#include "common/text/number.h"
#include "common/text/words.h"
#include "offline/invariant/splines.h"

/* "PLACE SPACING [seam]". */
static kerrnit_status parse_mark(const char *text, axis_limits limits, double *place,
                                 knot_mark *mark, kerrnit_error *error) {
    char words[4][64];
    const int count = sscanf(text, "%63s %63s %63s %63s", words[0], words[1], words[2], words[3]);
    mark->seam = count == 3 && strcmp(words[2], "seam") == 0;
    if (count != 2 && !mark->seam)
        return bad_input(error, "need a place, a spacing and perhaps the word seam");
    TRY(number_parse(words[0], place, error));
    TRY(number_parse(words[1], &mark->spacing, error));
    if (!(*place >= limits.least && *place <= limits.largest && mark->spacing > 0))
        return bad_input(error, "need a place from %g to %g, and a spacing above 0", limits.least,
                         limits.largest);
    return KERRNIT_OK;
}

/* The lines rise in a, y or e, and so fall in u. */
static kerrnit_status read_axis(const text_list *lines, int axis, spline_grid *spline,
                                kerrnit_error *error) {
    grid_axis *range = &spline->grid.axes[axis];
    knot_mark marks[TEXT_LIST_CAPACITY];
    for (int i = 0; i < lines->count; i++) {
        knot_mark *mark = &marks[range->variable == IN_U ? lines->count - 1 - i : i];
        double *place = i ? &range->largest : &range->least;
        TRY_IN(parse_mark(lines->items[i], spline_limits[axis], place, mark, error), error,
               "line %d", i + 1);
        mark->s = variable_of_value(range->variable, *place);
    }
    return spline_place_knots(spline, axis, marks, lines->count, error);
}

static kerrnit_status read_knots(const char *section, const text_list lines[AXES],
                                 spline_grid *spline, kerrnit_error *error) {
    spline->grid = blank_grid(IN_U, IN_ITSELF);
    for (int axis = 0; axis < AXES; axis++)
        if (axis != AXIS_X)
            TRY_IN(read_axis(&lines[axis], axis, spline, error), error, "%s.%s", section,
                   axis_names[axis]);
    return KERRNIT_OK;
}

static kerrnit_status add_corner(const char *section, orbit_box box, box_list *list,
                                 kerrnit_error *error) {
    if (isnan(box.least.e) != isnan(box.largest.u))
        return bad_input(error, "[%s] needs both e and y", section);
    if (!isnan(box.least.e))
        list->boxes[list->count++] = box;
    return KERRNIT_OK;
}

static kerrnit_status read_header(const invariant_settings *settings, invariant_header *header,
                                  kerrnit_error *error) {
    const text_list *finer = settings->ripple_marks;
    const int *terms = settings->terms;
    TRY(read_knots("knots", settings->marks, &header->main, error));
    if (finer[AXIS_Y].count + finer[AXIS_E].count + finer[AXIS_A].count > 0)
        TRY(read_knots("ripples", finer, &header->ripples, error));
    if (header->main.grid.axes[AXIS_E].least != 0)
        return bad_input(error, "knots.e: the first line must be at 0");
    header->boxes = (box_list){
        1, {corner_box(BOX_LAST_ORBITS, -INFINITY, u_of_y(settings->redshift_y), -INFINITY)}};
    TRY(add_corner(
        "left_out",
        corner_box(BOX_LEFT_OUT, -INFINITY, u_of_y(settings->left_out_y), settings->left_out_e),
        &header->boxes, error));
    TRY(add_corner(
        "poor_redshift",
        corner_box(BOX_POOR_REDSHIFT, settings->poor_a, u_of_y(settings->poor_y), settings->poor_e),
        &header->boxes, error));
    snprintf(header->description, sizeof header->description,
             "the gauge-invariant post-adiabatic model");
    if (terms[AXIS_A] || terms[AXIS_Y] || terms[AXIS_E])
        append(header->description, sizeof header->description,
               ", from a fit cut to %d, %d and %d terms in a, u and e (0 is all)", terms[AXIS_A],
               terms[AXIS_Y], terms[AXIS_E]);
    return KERRNIT_OK;
}

/* Sums stand for the knots and for the survey. */
static void describe(const invariant_builder *builder, const invariant_settings *settings,
                     char description[CHECKPOINT_DESCRIPTION_SIZE]) {
    const spline_grid *spline = &builder->header.main;
    append(description, CHECKPOINT_DESCRIPTION_SIZE,
           "model = %s\nleft_out = %.17g %.17g\nsurvey.redshift_y = %.17g\nsurvey = %.17g\n",
           builder->header.description, settings->left_out_e, settings->left_out_y,
           settings->redshift_y, survey_fit_checksum(builder->fit));
    for (int axis = 0; axis < AXES; axis++) {
        const int count = spline->grid.axes[axis].nodes;
        double sum = 0;
        for (int i = 0; i < count; i++)
            sum += (i + 1) * spline_site(spline, axis, i);
        append(description, CHECKPOINT_DESCRIPTION_SIZE, "knots.%s = %d, with the sum %.12g\n",
               axis_names[axis], count, sum);
    }
}

static kerrnit_status compute_sheet(void *builder, size_t spin, void *values,
                                    kerrnit_error *error) {
    return invariant_builder_sheet(builder, spin, values, error);
}

static kerrnit_status write_splines(job *ranks, const long_job_plan *plan, kerrnit_error *error) {
    invariant_builder *builder = plan->context;
    const atomic_file *file = &ranks->output.file;
    TRY(invariant_splines_write(builder, plan->results[0], file->temporary, file->path, error));
    if (builder->header.interpolation_error > COARSE_TABLE_ERROR)
        warn("the knots are coarse: they interpolate to only %.1g; lower their spacings",
             builder->header.interpolation_error);
    return KERRNIT_OK;
}

static kerrnit_status build(job *ranks, const long_job_options *options,
                            const invariant_settings *settings, invariant_builder *builder,
                            kerrnit_error *error) {
    TRY(invariant_builder_prepare(builder, error));
    const size_t spins = invariant_spins(&builder->header),
                 bytes = invariant_sheet_size(&builder->header) * sizeof(double);
    long_job_plan plan = {.description = "job = invariant tables\n",
                          .file_bytes = invariant_file_bytes(&builder->header),
                          .memory_bytes = 2 * (double)(spins * bytes),
                          .relative_costs = true,
                          .stages = {{"spins", spins, bytes, compute_sheet, .context = builder}},
                          .results = {calloc(spins, bytes)},
                          .write = write_splines,
                          .context = builder};
    describe(builder, settings, plan.description);
    const kerrnit_status status =
        plan.results[0] ? long_job_run(ranks, options, &plan, error) : out_of_memory(error);
    free(plan.results[0]);
    return status;
}

kerrnit_status invariant_tables_build(job *ranks, const long_job_options *options,
                                      const invariant_settings *settings, kerrnit_error *error) {
    invariant_builder builder = {0};
    TRY(read_header(settings, &builder.header, error));
    char shipped[SHIPPED_PATH_SIZE];
    const char *path = settings->survey;
    if (strcmp(path, "shipped") == 0) {
        TRY(shipped_data_find("survey", shipped, error));
        path = shipped;
    }
    TRY(refuse_output_onto_input(options->output, path, error));
    survey_fit *fit;
    TRY(survey_fit_open(path, settings->terms, &fit, error));
    builder.fit = fit;
    const kerrnit_status status = build(ranks, options, settings, &builder, error);
    invariant_header_free(&builder.header);
    survey_fit_close(fit);
    return status;
}
