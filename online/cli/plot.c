/* gnuplot reads its script on standard input and writes the picture on standard output, so no
   shell runs and no path enters the script. We write the file, as gnuplot ignores a full disk. */
#include "online/cli/plot.h"

#include <errno.h>
#include <math.h>
#include <spawn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/io/atomic_file.h"
#include "common/text/words.h"
#include "online/cli/curve.h"
#include "online/cli/time_axis.h"
#include "online/cli/voice_panels.h"

extern char **environ;

enum { PANEL_WIDTH = 600, PANEL_HEIGHT = 360, SEPARATRIX_POINTS = 32 };

struct plot {
    const char *path;
    double mass;
    kerrnit_orbit separatrix; /* its a and x; a is NaN for none */
    int panel_count;
    plot_panel panels[PLOT_PANELS];
    curve curves[PLOT_PANELS];
    voice_panels voices;
};

const field plot_fields[] = {{"plot", .offset = 0, .type = FIELD_TEXT, .is_output = true,
                              .value_name = "FILE.png",
                              .help = "also draw the result, with gnuplot"},
                             {0}};

static kerrnit_status spawn_gnuplot(FILE *script, const int pipe_ends[2], FILE *messages,
                                    pid_t *child, kerrnit_error *error) {
    posix_spawn_file_actions_t files;
    if (posix_spawn_file_actions_init(&files) != 0)
        return out_of_memory(error);
    posix_spawn_file_actions_addclose(&files, pipe_ends[0]);
    posix_spawn_file_actions_adddup2(&files, fileno(script), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(messages), STDERR_FILENO);
    posix_spawn_file_actions_adddup2(&files, pipe_ends[1], STDOUT_FILENO);
    char *const arguments[] = {"gnuplot", "--default-settings", NULL};
    const int cause = posix_spawnp(child, arguments[0], &files, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&files);
    if (cause != 0)
        return failure(error,
                       "--plot needs the program gnuplot, which cannot be run (%s); install it, "
                       "as with 'apt install gnuplot-nox', or leave out --plot",
                       strerror(cause));
    return KERRNIT_OK;
}

/* Reads to the end even if `picture` fails, and says whether that end was a PNG's. */
static bool copy_picture(FILE *from, FILE *picture) {
    uint64_t last_bytes = 0;
    for (int byte; (byte = getc(from)) != EOF;) {
        last_bytes = last_bytes << 8 | (uint64_t)byte;
        if (picture)
            putc(byte, picture);
    }
    return last_bytes == 0x49454E44AE426082; /* "IEND" and its checksum */
}

static kerrnit_status report_last_message(FILE *messages, kerrnit_error *error) {
    char line[256];
    char last[sizeof line] = "it gave no reason";
    if (fseek(messages, 0, SEEK_SET) == 0)
        while (fgets(line, sizeof line, messages))
            if (*trim(line))
                snprintf(last, sizeof last, "%s", trim(line));
    return failure(error, "gnuplot cannot draw the plot: %s", last);
}

/* A NULL picture asks for none. */
static kerrnit_status run_gnuplot(FILE *script, FILE *picture, FILE *messages,
                                  kerrnit_error *error) {
    int pipe_ends[2], exit_status = 0;
    if (pipe(pipe_ends) != 0)
        return failure(error, "cannot make a pipe for gnuplot: %s", strerror(errno));
    pid_t child = 0;
    const kerrnit_status status = spawn_gnuplot(script, pipe_ends, messages, &child, error);
    close(pipe_ends[1]);
    FILE *from = fdopen(pipe_ends[0], "r");
    const bool whole = from && copy_picture(from, picture);
    if (from)
        fclose(from);
    else
        close(pipe_ends[0]);
    TRY(status);
    while (waitpid(child, &exit_status, 0) < 0)
        if (errno != EINTR)
            return failure(error, "cannot wait for gnuplot: %s", strerror(errno));
    return exit_status == 0 && (whole || !picture) ? KERRNIT_OK
                                                   : report_last_message(messages, error);
}

/* Within single quotes gnuplot substitutes nothing, and only a quote or a line's end is special. */
static void write_quoted(FILE *script, const char *command, const char *text) {
    fprintf(script, "%s ' ", command);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (*c == '\'')
            fputs("''", script);
        else
            fputc(*c < ' ' ? ' ' : *c, script);
    fputs(" '\n", script);
}

static time_axis axis_of(const plot *figure, int index) {
    const curve *points = &figure->curves[index];
    if (figure->panels[index].x_label || points->seen == 0)
        return (time_axis){"M", 1};
    return time_axis_for(curve_at(points, curve_length(points) - 1).x - curve_at(points, 0).x,
                         figure->mass);
}

/* A datablock, since gnuplot 6 cannot keep the inline data of a multiplot. */
static void write_points(FILE *script, const plot *figure, int index) {
    const curve *points = &figure->curves[index];
    const double origin = points->span == PLOT_END ? points->last.x : 0;
    const double scale = axis_of(figure, index).per_M;
    fprintf(script, "$panel%d << END\n", index);
    for (size_t i = 0; i < curve_length(points); i++)
        fprintf(script, "%.17g %.17g\n", (curve_at(points, i).x - origin) * scale,
                curve_at(points, i).y);
    fputs("END\n", script);
}

/* Over the eccentricities that the first panel shows. */
static void write_separatrix(FILE *script, const plot *figure) {
    double least = 1, most = 0, p_sep;
    for (size_t i = 0; i < curve_length(&figure->curves[0]); i++) {
        least = fmin(least, curve_at(&figure->curves[0], i).y);
        most = fmax(most, curve_at(&figure->curves[0], i).y);
    }
    fputs("$separatrix << END\n", script);
    for (int i = 0; i < SEPARATRIX_POINTS; i++) {
        const double e = least + (most - least) * i / (SEPARATRIX_POINTS - 1);
        if (kerrnit_separatrix(figure->separatrix.a, e, figure->separatrix.x, &p_sep, NULL) ==
            KERRNIT_OK)
            fprintf(script, "%.17g %.17g\n", p_sep, e);
    }
    fputs("END\n", script);
}

static void write_panel(FILE *script, const plot *figure, int index) {
    static const char *const titles[] = {[PLOT_START] = "the start", [PLOT_END] = "the end"};
    const plot_panel *panel = &figure->panels[index];
    char time[64];
    snprintf(time, sizeof time, "time%s [%s]", panel->span == PLOT_END ? " from the end" : "",
             axis_of(figure, index).unit);
    write_quoted(script, "set title", panel->span == PLOT_WHOLE ? "" : titles[panel->span]);
    write_quoted(script, "set xlabel", panel->x_label ? panel->x_label : time);
    write_quoted(script, "set ylabel", panel->y_label);
    fprintf(script, "plot $panel%d with %s linecolor rgb '#1f5fa8' ", index,
            curve_length(&figure->curves[index]) > 1 ? "lines" : "points");
    if (index > 0 || isnan(figure->separatrix.a))
        fputs("notitle\n", script);
    else
        fprintf(script,
                "title 'the inspiral', $separatrix with lines dashtype 2 linewidth 2 linecolor rgb "
                "'#c0392b' title 'the separatrix%s'\n",
                fabs(figure->separatrix.x) < 1 ? " at the last inclination" : "");
}

static void write_script(FILE *script, const plot *figure, const char *title) {
    const bool has_voices = figure->voices.count > 0;
    const int panels = figure->panel_count + (has_voices ? 2 : 0);
    const int columns = panels > 0 ? 2 : 1, rows = panels > 0 ? panels / 2 : 1;
    fprintf(script, "set encoding utf8\nset terminal pngcairo noenhanced size %d,%d font ',10'\n",
            columns * PANEL_WIDTH, rows * PANEL_HEIGHT);
    if (panels == 0)
        return;
    for (int i = 0; i < figure->panel_count; i++)
        write_points(script, figure, i);
    if (!isnan(figure->separatrix.a))
        write_separatrix(script, figure);
    if (has_voices)
        voice_panels_write_data(&figure->voices, script);
    fprintf(script,
            "set grid\nset key bottom right\nset autoscale xfix\nset rmargin 5\n"
            "set multiplot layout %d,%d ",
            rows, columns);
    write_quoted(script, "title", title);
    for (int i = 0; i < figure->panel_count; i++)
        write_panel(script, figure, i);
    if (has_voices)
        voice_panels_write_plots(&figure->voices, script);
    fputs("unset multiplot\n", script);
}

static kerrnit_status draw(const plot *figure, const char *title, FILE *picture,
                           kerrnit_error *error) {
    FILE *script = tmpfile();
    FILE *messages = tmpfile();
    kerrnit_status status = KERRNIT_OK;
    if (script)
        write_script(script, figure, title);
    if (!script || !messages || fflush(script) != 0 || ferror(script) ||
        fseek(script, 0, SEEK_SET) != 0)
        status = failure(error, "cannot write a script for gnuplot: %s", strerror(errno));
    else
        status = run_gnuplot(script, picture, messages, error);
    if (script)
        fclose(script);
    if (messages)
        fclose(messages);
    return status;
}

kerrnit_status plot_open(const char *path, double mass, plot **figure, kerrnit_error *error) {
    *figure = NULL;
    if (!path)
        return KERRNIT_OK;
    if (!has_extension(path, ".png"))
        return bad_input(error, "--plot %s: the name must end in .png", path);
    atomic_file file;
    TRY(atomic_file_probe(path, &file, error));
    plot *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->path = path;
    self->mass = mass;
    self->separatrix.a = NAN;
    /* Without panels the script only selects the PNG terminal, which tests gnuplot. */
    const kerrnit_status status = draw(self, "", NULL, error);
    if (status == KERRNIT_OK)
        *figure = self;
    else
        free(self);
    return status;
}

void plot_set_panels(plot *figure, const plot_panel panels[PLOT_PANELS]) {
    for (int i = 0; figure && i < PLOT_PANELS; i++, figure->panel_count++) {
        figure->panels[i] = panels[i];
        figure->curves[i].span = panels[i].span;
    }
}

void plot_points(plot *figure, int panel, size_t count, const double *x, const double *y) {
    for (size_t i = 0; figure && i < count; i++)
        curve_add(&figure->curves[panel], (curve_point){x[i], y[i]});
}

void plot_add_separatrix(plot *figure, double a, double x) {
    if (figure)
        figure->separatrix = (kerrnit_orbit){.a = a, .x = x};
}

kerrnit_status plot_add_voices(plot *figure, const voice_choice *choice, kerrnit_error *error) {
    return figure ? voice_panels_fill(&figure->voices, choice, figure->mass, error) : KERRNIT_OK;
}

static kerrnit_status write_picture(const plot *figure, const char *title, const char *path,
                                    kerrnit_error *error) {
    FILE *picture = fopen(path, "wbe");
    if (!picture)
        return failure(error, "cannot write %s: %s", figure->path, strerror(errno));
    const kerrnit_status status = draw(figure, title, picture, error);
    const bool damaged = ferror(picture);
    if ((fclose(picture) != 0 || damaged) && status == KERRNIT_OK)
        return failure(error, "cannot write %s: %s", figure->path, strerror(errno));
    return status;
}

kerrnit_status plot_close(plot *figure, const char *title, kerrnit_status status,
                          kerrnit_error *error) {
    if (figure && status == KERRNIT_OK) {
        atomic_file file;
        status = atomic_file_begin(figure->path, &file, error);
        if (status == KERRNIT_OK)
            status =
                atomic_file_end(&file, write_picture(figure, title, file.temporary, error), error);
    }
    free(figure);
    return status;
}
