/* gnuplot reads its script on standard input and writes the picture on standard output, so no
   shell runs and no path enters the script. */
#include "online/cli/plot.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/io/atomic_file.h"
#include "common/text/words.h"
#include "online/cli/curve.h"

extern char **environ;

enum { PANEL_WIDTH = 600, PANEL_HEIGHT = 360 };

struct plot {
    const char *path;
    int panel_count;
    plot_panel panels[PLOT_PANEL_LIMIT];
    curve curves[PLOT_PANEL_LIMIT];
};

const field plot_fields[] = {{"plot", .offset = 0, .type = FIELD_TEXT, .value_name = "FILE.png",
                              .help = "also draw the result, with gnuplot"},
                             {0}};

static kerrnit_status spawn_gnuplot(FILE *script, const char *picture, FILE *messages,
                                    int *exit_status, kerrnit_error *error) {
    posix_spawn_file_actions_t files;
    if (posix_spawn_file_actions_init(&files) != 0)
        return out_of_memory(error);
    posix_spawn_file_actions_adddup2(&files, fileno(script), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(messages), STDERR_FILENO);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, picture, O_WRONLY, 0);
    char *const arguments[] = {"gnuplot", "--default-settings", NULL};
    pid_t child = 0;
    const int cause = posix_spawnp(&child, arguments[0], &files, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&files);
    if (cause != 0)
        return failure(error,
                       "--plot needs the program gnuplot, which cannot be run (%s); install it, "
                       "as with 'apt install gnuplot-nox', or leave out --plot",
                       strerror(cause));
    while (waitpid(child, exit_status, 0) < 0)
        if (errno != EINTR)
            return failure(error, "cannot wait for gnuplot: %s", strerror(errno));
    return KERRNIT_OK;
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

static void write_panel(FILE *script, const plot_panel *panel, const curve *points) {
    static const char *const titles[] = {[PLOT_START] = "the start", [PLOT_END] = "the end"};
    write_quoted(script, "set title", panel->span == PLOT_WHOLE ? "" : titles[panel->span]);
    write_quoted(script, "set xlabel", panel->x_label);
    write_quoted(script, "set ylabel", panel->y_label);
    const size_t length = curve_length(points);
    fprintf(script, "set format x '%s'\n", panel->span == PLOT_END ? "%.8g" : "%g");
    fprintf(script, "plot '-' with %s linecolor rgb '#1f5fa8' notitle\n",
            length > 1 ? "lines" : "points");
    for (size_t i = 0; i < length; i++)
        fprintf(script, "%.17g %.17g\n", curve_at(points, i).x, curve_at(points, i).y);
    fputs("e\n", script);
}

static void write_script(FILE *script, const plot *figure, const char *title) {
    const int columns = figure->panel_count > 1 ? 2 : 1;
    const int rows = figure->panel_count > 2 ? (figure->panel_count + 1) / 2 : 1;
    fprintf(script, "set encoding utf8\nset terminal pngcairo noenhanced size %d,%d font ',10'\n",
            columns * PANEL_WIDTH, rows * PANEL_HEIGHT);
    if (figure->panel_count == 0)
        return;
    fprintf(script, "set grid\nset autoscale xfix\nset rmargin 5\nset multiplot layout %d,%d ",
            rows, columns);
    write_quoted(script, "title", title);
    for (int i = 0; i < figure->panel_count; i++)
        write_panel(script, &figure->panels[i], &figure->curves[i]);
    fputs("unset multiplot\n", script);
}

static kerrnit_status draw(const plot *figure, const char *title, const char *picture,
                           kerrnit_error *error) {
    FILE *script = tmpfile();
    FILE *messages = tmpfile();
    kerrnit_status status = KERRNIT_OK;
    int exit_status = 0;
    if (script)
        write_script(script, figure, title);
    if (!script || !messages || fflush(script) != 0 || fseek(script, 0, SEEK_SET) != 0)
        status = failure(error, "cannot write a script for gnuplot: %s", strerror(errno));
    else
        status = spawn_gnuplot(script, picture, messages, &exit_status, error);
    if (status == KERRNIT_OK && exit_status != 0)
        status = report_last_message(messages, error);
    if (script)
        fclose(script);
    if (messages)
        fclose(messages);
    return status;
}

kerrnit_status plot_open(const char *path, plot **figure, kerrnit_error *error) {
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
    /* Without panels the script only selects the PNG terminal, which tests gnuplot. */
    const kerrnit_status status = draw(self, "", "/dev/null", error);
    if (status == KERRNIT_OK)
        *figure = self;
    else
        free(self);
    return status;
}

int plot_add_panel(plot *figure, plot_panel panel) {
    if (!figure || figure->panel_count == PLOT_PANEL_LIMIT)
        return -1;
    figure->panels[figure->panel_count] = panel;
    figure->curves[figure->panel_count].span = panel.span;
    return figure->panel_count++;
}

void plot_points(plot *figure, int panel, size_t count, const double *x, const double *y) {
    if (!figure || panel < 0)
        return;
    for (size_t i = 0; i < count; i++)
        curve_add(&figure->curves[panel], (curve_point){x[i], y[i]});
}

kerrnit_status plot_close(plot *figure, const char *title, kerrnit_status status,
                          kerrnit_error *error) {
    if (figure && status == KERRNIT_OK) {
        atomic_file file;
        status = atomic_file_begin(figure->path, &file, error);
        if (status == KERRNIT_OK)
            status = atomic_file_end(&file, draw(figure, title, file.temporary, error), error);
    }
    free(figure);
    return status;
}
