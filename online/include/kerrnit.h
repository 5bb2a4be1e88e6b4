/* kerrnit: self-forced inspirals into a Kerr black hole. Units are G = c = M = 1. */
#ifndef KERRNIT_H
#define KERRNIT_H

#include "kerrnit/base.h"
#if __has_include("kerrnit/geodesic.h")
#include "kerrnit/geodesic.h"
#endif
#include "kerrnit/tables.h"
#if __has_include("kerrnit/inspiral.h")
#include "kerrnit/inspiral.h"
#endif
#if __has_include("kerrnit/waveform.h")
#include "kerrnit/waveform.h"
#endif

#endif
