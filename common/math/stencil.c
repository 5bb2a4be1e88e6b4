#include "common/math/stencil.h"

stencil stencil_on_nodes(const double *nodes, int count, int width, double x) {
    stencil self = {.width = width < count ? width : count};
    while (self.first + self.width < count && nodes[self.first + self.width / 2] <= x)
        self.first++;
    nodes += self.first;
    for (int i = 0; i < self.width; i++) {
        double numerator = 1, denominator = 1;
        for (int j = 0; j < self.width; j++)
            if (j != i) {
                numerator *= x - nodes[j];
                denominator *= nodes[i] - nodes[j];
            }
        self.weight[i] = numerator / denominator;
    }
    return self;
}
