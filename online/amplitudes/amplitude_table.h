/* The look-up of relativistic amplitudes. This folder also has kerrnit_amplitude_table_open and
   kerrnit_amplitude_table_close. */
#ifndef KERRNIT_ONLINE_AMPLITUDES_AMPLITUDE_TABLE_H
#define KERRNIT_ONLINE_AMPLITUDES_AMPLITUDE_TABLE_H

#include "common/voices/voices.h"

/* The look-up's own refusal of an orbit that is outside the table, for far less. */
kerrnit_status amplitude_table_check(const kerrnit_amplitude_table *table, kerrnit_orbit orbit,
                                     kerrnit_error *error);

/* Fills one empty spectrum for each of the request's orbits, which the caller frees, after a
   failure too. An orbit outside the table is bad input, and the message gives the orbit and the
   range. */
kerrnit_status amplitude_table_spectra(const kerrnit_amplitude_table *table,
                                       const spectra_request *request, voice_spectrum *spectra,
                                       kerrnit_error *error);

#endif
