#include "kerrnit.h"

const char *kerrnit_version(void) {
    return KERRNIT_VERSION;
}
