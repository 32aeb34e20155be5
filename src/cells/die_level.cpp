#include "cells/die_level.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <boost/random/sobol.hpp>
#include <cmath>
#include <numbers>

#include "core/hash.hpp"

namespace anamo {
namespace {
constexpr int kBits = 32;

/// Flips each bit by a coin that depends on the bits above it.
std::uint32_t scrambled(std::uint32_t value, DieId replicate, std::size_t dimension) {
    std::uint32_t flips = 0;
    for (int bit = 0; bit < kBits; ++bit) {
        const std::uint64_t above = ((std::uint64_t{1} << kBits) | value) >> (bit + 1);
        flips |= static_cast<std::uint32_t>(
            (RandomStream{replicate, name_hash("sobol"), dimension, above}() & 1) << bit);
    }
    return value ^ flips;
}

double normal_quantile(double share) {
    // Long double differs between processors.
    using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * share, InDouble{});
}

/// A parabola through 0 and +-sqrt(3) sigma has a Gaussian's mean right up to fifth order. The least step,
/// 10 mV or 1 %, serves gradients.
double step_of(const DieSpread& spread, std::size_t variable) {
    return std::max(variable < kDieParameters ? std::numbers::sqrt3 * spread.sigma[variable] : 0, 0.01);
}

/// The variables alone, as (i, i), and then their pairs.
std::vector<std::pair<std::size_t, std::size_t>> directions_of(const DieSpread& spread) {
    std::vector<std::pair<std::size_t, std::size_t>> directions;
    for (std::size_t apart = 0; apart < kDieVariables; ++apart) {
        for (std::size_t i = 0; i + apart < kDieVariables; ++i) {
            const bool alike = i / kDieParameters == (i + apart) / kDieParameters;
            if (alike && spread.varies(i) && spread.varies(i + apart)) directions.emplace_back(i, i + apart);
        }
    }
    return directions;
}

Polynomial scaled(const Polynomial& polynomial, double factor) {
    Polynomial result;
    result.add(polynomial, factor);
    return result;
}
}  // namespace

std::vector<double> die_uniforms(DieId die, int sobol_replicates, std::size_t dimensions) {
    std::vector<std::uint32_t> point(dimensions);
    if (sobol_replicates == 0) {
        RandomStream stream{die, name_hash("die level")};
        for (std::uint32_t& value : point) value = static_cast<std::uint32_t>(stream() >> kBits);
    } else {
        // Boost leaves out the sequence's first point, the origin, without which it is not balanced.
        if (const auto index = static_cast<std::uint32_t>(die.number / sobol_replicates); index > 0) {
            boost::random::sobol_engine<std::uint32_t, kBits> sequence{dimensions};
            sequence.seed(index - 1);
            for (std::uint32_t& value : point) value = sequence();
        }
        for (std::size_t i = 0; i < dimensions; ++i)
            point[i] = scrambled(point[i], {die.seed, die.number % sobol_replicates}, i);
    }
    std::vector<double> uniforms(dimensions);
    for (std::size_t i = 0; i < dimensions; ++i) uniforms[i] = std::ldexp(point[i] + 0.5, -kBits);
    return uniforms;
}

DiePlane::DiePlane(const DieSpread& spread, DieId die, Length pitch, int columns, int rows) {
    if (!spread.any()) return;
    const std::vector<double> uniforms = die_uniforms(die, spread.sobol_replicates, kDieVariables);
    for (std::size_t i = 0; i < kDieParameters; ++i) {
        origin_[i] = spread.sigma[i] * normal_quantile(uniforms[i]);
        const std::size_t local = kDieParameters + i;
        const double angle = 2 * std::numbers::pi * uniforms[local];
        per_column_[local] = spread.slope_per_metre[i] * pitch.si * std::cos(angle);
        per_row_[local] = spread.slope_per_metre[i] * pitch.si * std::sin(angle);
        origin_[local] = -(per_column_[local] * (columns - 1) + per_row_[local] * (rows - 1)) / 2;
    }
}

DieShift DiePlane::at(int x, int y) const {
    DieShift shift = origin_;
    for (std::size_t i = 0; i < kDieVariables; ++i) shift[i] += x * per_column_[i] + y * per_row_[i];
    return shift;
}

double die_change(std::span<const DieTerm> terms, const DieShift& shift, double x) {
    double sum = 0;
    for (const DieTerm& term : terms) sum += term.factor(shift) * term.response(x);
    return sum;
}

std::vector<DieShift> probe_shifts(const DieSpread& spread) {
    std::vector<DieShift> shifts(1);
    for (const auto& [i, j] : directions_of(spread)) {
        for (const double sign : {1.0, -1.0}) {
            DieShift& shift = shifts.emplace_back();
            shift[i] = sign * step_of(spread, i);
            shift[j] = sign * step_of(spread, j);
        }
    }
    return shifts;
}

std::vector<DieTerm> fit_die_terms(const DieSpread& spread, std::span<const Polynomial> curves) {
    std::vector<DieTerm> terms;
    std::array<Polynomial, kDieVariables> bends;
    auto next = curves.begin() + 1;
    for (const auto& [i, j] : directions_of(spread)) {
        const Polynomial& up = *next++;
        const Polynomial& down = *next++;
        Polynomial bend = scaled(up, 0.5);
        bend.add(down, 0.5);
        bend.add(curves.front(), -1);
        if (i == j) {
            Polynomial rise = up;
            rise.add(down, -1);
            terms.push_back({i, kDieVariables, scaled(rise, 0.5 / step_of(spread, i))});
            bends[i] = bend;
        } else {
            bend.add(bends[i], -1);
            bend.add(bends[j], -1);
        }
        terms.push_back({i, j, scaled(bend, 1 / (step_of(spread, i) * step_of(spread, j)))});
    }
    return terms;
}

}  // namespace anamo
