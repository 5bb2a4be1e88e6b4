/* What made this binary, for the provenance of files. cmake/BuildInfo.cmake defines these. */
#ifndef KERRNIT_COMMON_BUILD_INFO_H
#define KERRNIT_COMMON_BUILD_INFO_H

extern const char build_commit[];   /* "64db50a1c2d3", "64db50a1c2d3-dirty" or "unknown" */
extern const char build_compiler[]; /* "GNU 12.2.0" */
extern const char build_options[];  /* "Release native" or "Release portable" */

#endif
