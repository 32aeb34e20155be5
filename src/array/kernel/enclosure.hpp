#pragma once
#include <algorithm>
#include <array>
#include <cstddef>

namespace anamo {

struct Enclosure {
    double low;
    double high;
};

/// The polynomial in powers of x - origin. Coefficients run from the lowest power up.
template <std::size_t Count>
std::array<double, Count> shifted(const float* coefficients, double origin) {
    std::array<double, Count> terms{};
    std::copy_n(coefficients, Count, terms.begin());
#pragma GCC unroll 8
    for (std::size_t done = 0; done + 1 < Count; ++done) {
#pragma GCC unroll 8
        for (std::size_t power = Count - 1; power > done; --power) terms[power - 1] += origin * terms[power];
    }
    return terms;
}

/// An interval that holds every value of a polynomial over `domain`: the span of its Bernstein coefficients.
/// It is exact for a polynomial that is nearly straight.
template <std::size_t Count>
Enclosure enclosure(const float* coefficients, Enclosure domain) {
    std::array<double, Count> terms = shifted<Count>(coefficients, domain.low);
    double scale = 1;
#pragma GCC unroll 8
    for (std::size_t power = 1; power < Count; ++power) {
        scale *=
            (domain.high - domain.low) * (static_cast<double>(power) / static_cast<double>(Count - power));
        terms[power] *= scale;
    }
    Enclosure values{terms[0], terms[0]};
#pragma GCC unroll 8
    for (std::size_t done = 1; done < Count; ++done) {
#pragma GCC unroll 8
        for (std::size_t power = Count - 1; power >= done; --power) terms[power] += terms[power - 1];
        values = {std::min(values.low, terms[done]), std::max(values.high, terms[done])};
    }
    return values;
}

}  // namespace anamo
