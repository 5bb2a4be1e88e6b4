/* Ranks take spins as they come free, and rank 0 fits the splines and writes them. */
#include "offline/driver/invariant_tables.h"

#include <stdio.h>

#include "common/cli/command.h"
#include "common/cli/shared_options.h"
#include "common/formats/invariant_file.h"
#include "common/geodesic/equatorial.h"
#include "common/io/same_file.h"
#include "common/sources/shipped_data.h"
#include "common/text/number.h"
#include "common/text/words.h"
#include "offline/driver/parallel/clock.h"
#include "offline/invariant/knots.h"
#include "offline/invariant/splines.h"

static const struct {
    const char *name;
    double least, largest;
} axes[SPLINE_AXES] = {[ALONG_U] = {"y", 0.01, 0.9999},
                       [ALONG_E] = {"e", 0, 0.99},
                       [ALONG_SPIN] = {"a", -0.999, 0.999}};

/* "PLACE SPACING [seam]". */
static kerrnit_status parse_mark(const char *text, int axis, double *place, knot_mark *mark,
                                 kerrnit_error *error) {
    char words[4][64];
    const int count = sscanf(text, "%63s %63s %63s %63s", words[0], words[1], words[2], words[3]);
    mark->seam = count == 3 && strcmp(words[2], "seam") == 0;
    if (count != 2 && !mark->seam)
        return bad_input(error, "need a place, a spacing and perhaps the word seam");
    TRY(number_parse(words[0], place, error));
    TRY(number_parse(words[1], &mark->spacing, error));
    if (!(*place >= axes[axis].least && *place <= axes[axis].largest && mark->spacing > 0))
        return bad_input(error, "need a place from %g to %g, and a spacing above 0",
                         axes[axis].least, axes[axis].largest);
    mark->x = axis == ALONG_U ? u_of_y(*place) : axis == ALONG_SPIN ? w_of_spin(*place) : *place;
    return KERRNIT_OK;
}

/* The lines rise in a, y or e, and so fall in u. */
static kerrnit_status read_axis(const text_list *lines, int axis, spline_axis *knots, double *least,
                                double *largest, kerrnit_error *error) {
    knot_mark marks[TEXT_LIST_CAPACITY];
    for (int i = 0; i < lines->count; i++) {
        knot_mark *mark = &marks[axis == ALONG_U ? lines->count - 1 - i : i];
        if (parse_mark(lines->items[i], axis, i ? largest : least, mark, error) != KERRNIT_OK) {
            error_add_context(error, "line %d", i + 1);
            return KERRNIT_BAD_INPUT;
        }
    }
    return knots_place(marks, lines->count, knots, error);
}

static kerrnit_status read_ripples(const text_list lines[SPLINE_AXES],
                                   spline_axis knots[SPLINE_AXES], kerrnit_error *error) {
    if (lines[ALONG_U].count + lines[ALONG_E].count + lines[ALONG_SPIN].count == 0)
        return KERRNIT_OK;
    double least, largest;
    for (int axis = 0; axis < SPLINE_AXES; axis++)
        if (read_axis(&lines[axis], axis, &knots[axis], &least, &largest, error) != KERRNIT_OK) {
            error_add_context(error, "ripples.%s", axes[axis].name);
            return KERRNIT_BAD_INPUT;
        }
    return KERRNIT_OK;
}

static kerrnit_status read_corner(const char *section, double e, double y, orbit_corner *corner,
                                  kerrnit_error *error) {
    if (isnan(e) != isnan(y))
        return bad_input(error, "[%s] needs both e and y", section);
    *corner = isnan(e) ? (orbit_corner){0} : (orbit_corner){e, u_of_y(y)};
    return KERRNIT_OK;
}

static kerrnit_status read_header(const invariant_settings *settings, invariant_header *header,
                                  kerrnit_error *error) {
    orbit_grid *grid = &header->grid;
    double e_min = 0;
    double *const least[] = {&grid->y_min, &e_min, &grid->a_min}, *const largest[] = {&grid->y_max,
                                                                                      &grid->e_max,
                                                                                      &grid->a_max};
    for (int axis = 0; axis < SPLINE_AXES; axis++)
        if (read_axis(&settings->marks[axis], axis, &header->axes[axis], least[axis], largest[axis],
                      error) != KERRNIT_OK) {
            error_add_context(error, "knots.%s", axes[axis].name);
            return KERRNIT_BAD_INPUT;
        }
    TRY(read_ripples(settings->ripple_marks, header->ripple_axes, error));
    if (e_min != 0)
        return bad_input(error, "knots.e: the first line must be at 0");
    TRY(read_corner("left_out", settings->left_out_e, settings->left_out_y, &header->left_out,
                    error));
    TRY(read_corner("poor_redshift", settings->poor_e, settings->poor_y, &header->poor_redshift,
                    error));
    header->poor_redshift_a = settings->poor_a;
    snprintf(header->description, sizeof header->description,
             "the gauge-invariant post-adiabatic model");
    if (settings->a_terms || settings->u_terms || settings->e_terms)
        append(header->description, sizeof header->description,
               ", from a fit cut to %d, %d and %d terms in a, u and e (0 is all)",
               settings->a_terms, settings->u_terms, settings->e_terms);
    return KERRNIT_OK;
}

/* Sums of the knots, and of the values across the domain, stand for the config and the survey. */
static kerrnit_status describe(const invariant_builder *builder,
                               char description[CHECKPOINT_DESCRIPTION_SIZE],
                               kerrnit_error *error) {
    const invariant_header *header = &builder->header;
    append(description, CHECKPOINT_DESCRIPTION_SIZE,
           "job = invariant tables\nmodel = %s\nleft_out = %.17g %.17g\n", header->description,
           header->left_out.e, header->left_out.u);
    for (int axis = 0; axis < SPLINE_AXES; axis++) {
        double sum = 0;
        for (int i = 0; i < header->axes[axis].count; i++)
            sum += (i + 1) * knots_site(&header->axes[axis], i);
        append(description, CHECKPOINT_DESCRIPTION_SIZE, "knots.%s = %d, with the sum %.12g\n",
               axes[axis].name, header->axes[axis].count, sum);
    }
    double sum = 0;
    for (int spot = 0; spot < 300; spot++) {
        const spline_axis *along = header->axes;
        const double a =
            1 + pow(knots_site(&along[ALONG_SPIN], spot * 7 % along[ALONG_SPIN].count), 3);
        double values[SITE_VALUES];
        TRY(invariant_builder_site(
            builder,
            survey_orbit_at_u(a, knots_site(&along[ALONG_U], spot * 11 % along[ALONG_U].count),
                              knots_site(&along[ALONG_E], spot * along[ALONG_E].count / 300)),
            values, error));
        for (int k = 0; k < SITE_VALUES; k++)
            sum += log1p(fabs(values[k])) * (k <= F1_E_OVER_E ? 1 : 1e-3);
    }
    append(description, CHECKPOINT_DESCRIPTION_SIZE, "survey = %.11g\n", sum);
    return KERRNIT_OK;
}

static kerrnit_status compute_sheet(void *builder, size_t spin, void *values,
                                    kerrnit_error *error) {
    return invariant_builder_sheet(builder, spin, values, error);
}

static kerrnit_status dry_run(job *ranks, const long_job_options *options, const char *description,
                              const invariant_builder *builder, double *sheets,
                              kerrnit_error *error) {
    const invariant_header *header = &builder->header;
    const size_t spins = (size_t)header->grid.n_a;
    const double started = clock_seconds();
    TRY(invariant_builder_sheet(builder, spins / 2, sheets, error));
    const double seconds = clock_seconds() - started;
    const long_job_estimate estimate = {
        .items = spins,
        .core_seconds = seconds * (double)spins,
        .longest_item_seconds = seconds,
        .memory_bytes = 2.0 * sizeof(double) * (double)(spins * invariant_sheet_size(header)),
        .file_bytes = invariant_file_bytes(header)};
    return long_job_dry_run(ranks, options, description, &estimate, error);
}

static kerrnit_status compute_and_write(job *ranks, const long_job_options *options,
                                        invariant_builder *builder, double *sheets,
                                        kerrnit_error *error) {
    const invariant_header *header = &builder->header;
    char description[CHECKPOINT_DESCRIPTION_SIZE] = "";
    TRY(describe(builder, description, error));
    if (options->dry_run)
        return dry_run(ranks, options, description, builder, sheets, error);
    TRY(long_job_begin(ranks, options, description, invariant_file_bytes(header), error));
    const work_plan plan = {.name = "spins",
                            .count = (size_t)header->grid.n_a,
                            .result_size = invariant_sheet_size(header) * sizeof *sheets,
                            .compute = compute_sheet,
                            .context = builder,
                            .checkpoint = &ranks->output.checkpoint};
    TRY(work_gather(ranks, &plan, sheets, error));
    if (ranks->rank == 0) {
        TRY(invariant_splines_write(builder, sheets, ranks->output.file.temporary,
                                    ranks->output.file.path, error));
        if (header->interpolation_error > COARSE_TABLE_ERROR)
            warn("the knots are coarse: they interpolate to only %.1g; lower their spacings",
                 header->interpolation_error);
    }
    return long_job_finish(ranks, error);
}

static kerrnit_status build(job *ranks, const long_job_options *options, invariant_builder *builder,
                            kerrnit_error *error) {
    TRY(invariant_builder_prepare(builder, error));
    double *sheets = calloc(
        (size_t)builder->header.grid.n_a * invariant_sheet_size(&builder->header), sizeof *sheets);
    const kerrnit_status status =
        sheets ? compute_and_write(ranks, options, builder, sheets, error) : out_of_memory(error);
    free(sheets);
    return status;
}

kerrnit_status invariant_tables_build(job *ranks, const long_job_options *options,
                                      const invariant_settings *settings, kerrnit_error *error) {
    invariant_builder builder = {.u_known = u_of_y(settings->redshift_y)};
    TRY(read_header(settings, &builder.header, error));
    char shipped[SHIPPED_PATH_SIZE];
    const char *path = settings->survey;
    if (strcmp(path, "shipped") == 0) {
        TRY(shipped_data_find("survey", shipped, error));
        path = shipped;
    }
    TRY(refuse_output_onto_input(options->output, path, error));
    survey_fit *fit;
    TRY(survey_fit_open(path, (fit_terms){settings->a_terms, settings->u_terms, settings->e_terms},
                        &fit, error));
    builder.fit = fit;
    const kerrnit_status status = build(ranks, options, &builder, error);
    survey_fit_close(fit);
    return status;
}
