/* Computes a NIT table, a block of rows at a time. A block's bits depend on nothing but the force,
   the grid and its number. */
#ifndef KERRNIT_OFFLINE_NIT_BUILDER_H
#define KERRNIT_OFFLINE_NIT_BUILDER_H

#include "common/tables/layout.h"

typedef struct table_builder table_builder;

/* Refuses an `output` that is one of the inputs. The force must outlive the builder. Destroy that
   after a failure too. */
kerrnit_status table_builder_open(const kerrnit_force *force,
                                  const kerrnit_tables_parameters *parameters, const char *output,
                                  table_builder **builder, kerrnit_error *error);
void table_builder_destroy(table_builder *builder);

const table_header *table_builder_header(const table_builder *builder);

/* Appends a line with the terms at one orbit, which tells two forces of one name apart. */
kerrnit_status table_builder_fingerprint(table_builder *builder, char *text, size_t size,
                                         kerrnit_error *error);

/* Fills sheet_block_bytes of `values`. */
kerrnit_status table_builder_block(table_builder *builder, sheet_kind kind, size_t block,
                                   double *values, kerrnit_error *error);

#endif
