#include "online/mismatch/long_fft.h"

#include <math.h>

/* A row takes about a millisecond. Columns are worked on in strips. */
enum { ROW_LIMIT = 1 << 16, STRIP = 64 };

static double complex twiddle(const long_fft *self, size_t row, size_t column) {
    return cexp(-2 * M_PI * I * (double)(row * column) / (double)(self->rows * self->columns));
}

bool long_fft_open(size_t size, double complex *example, long_fft *self) {
    for (self->rows = 1; size % self->rows != 0 || size / self->rows > ROW_LIMIT;)
        self->rows++;
    self->columns = size / self->rows;
    self->strip = fftw_alloc_complex(STRIP * self->rows);
    self->twiddles = fftw_alloc_complex(STRIP * self->rows);
    self->along_row = fft_plan(self->columns, 1, example, example, FFTW_FORWARD);
    self->down_strip = fft_plan(self->rows, STRIP, self->strip, self->strip, FFTW_FORWARD);
    if (!self->twiddles || !self->along_row || !self->down_strip)
        return false;
    for (size_t i = 0; i < STRIP * self->rows; i++)
        self->twiddles[i] = twiddle(self, i % self->rows, i / self->rows);
    return true;
}

void long_fft_close(long_fft *self) {
    fft_plan_free(self->along_row);
    fft_plan_free(self->down_strip);
    fftw_free(self->strip);
    fftw_free(self->twiddles);
}

static size_t strip_width(const long_fft *self, size_t first) {
    return self->columns - first < STRIP ? self->columns - first : STRIP;
}

static void store_strip(const long_fft *self, size_t first, double complex *matrix) {
    const size_t width = strip_width(self, first);
    for (size_t row = 0; row < self->rows; row++)
        for (size_t column = 0; column < width; column++)
            matrix[row * self->columns + first + column] = self->strip[column * self->rows + row];
}

static void load_twiddled_strip(const long_fft *self, size_t first, const double complex *matrix) {
    const size_t width = strip_width(self, first);
    for (size_t row = 0; row < self->rows; row++) {
        const double complex shift = twiddle(self, row, first);
        for (size_t column = 0; column < width; column++) {
            const size_t place = column * self->rows + row;
            self->strip[place] =
                matrix[row * self->columns + first + column] * (shift * self->twiddles[place]);
        }
    }
}

void long_fft_run(const long_fft *fft, sample_reader read, const void *context,
                  double complex *spectrum, stop_poll *stop) {
    for (size_t first = 0; first < fft->columns && !stop_latched(stop); first += STRIP) {
        read(context, first * fft->rows, strip_width(fft, first) * fft->rows, fft->strip);
        store_strip(fft, first, spectrum);
    }
    for (size_t row = 0; row < fft->rows && !stop_latched(stop); row++)
        fftw_execute_dft(fft->along_row, spectrum + row * fft->columns,
                         spectrum + row * fft->columns);
    for (size_t first = 0; fft->rows > 1 && first < fft->columns && !stop_latched(stop);
         first += STRIP) {
        load_twiddled_strip(fft, first, spectrum);
        fftw_execute(fft->down_strip);
        store_strip(fft, first, spectrum);
    }
}
