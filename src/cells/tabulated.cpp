#include "cells/tabulated.hpp"

#include <algorithm>

namespace anamo {

double Tabulated::operator()(double at) const {
    at = std::clamp(at, x.front(), x.back());
    const std::ptrdiff_t above = std::upper_bound(x.begin(), x.end(), at) - x.begin();
    const std::ptrdiff_t first = std::clamp<std::ptrdiff_t>(above - 2, 0, std::ssize(x) - 4);
    double sum = 0;
    for (std::ptrdiff_t i = first; i < first + 4; ++i) {
        double term = y[i];
        for (std::ptrdiff_t j = first; j < first + 4; ++j) {
            if (j != i) term *= (at - x[j]) / (x[i] - x[j]);
        }
        sum += term;
    }
    return sum;
}

}  // namespace anamo
