#pragma once
// Variation that many transistors share: from die to die, and as a gradient across one die.
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "cells/polynomial.hpp"
#include "core/random.hpp"
#include "core/units.hpp"

namespace anamo {

/// The NMOS threshold in volts and relative current factor, then the same for PMOS.
inline constexpr std::size_t kDieParameters = 4;
using DieParameters = std::array<double, kDieParameters>;

/// The shifts of the whole die, then what gradients add at one cell. The bias circuits, which the array
/// shares, stand at its centre and so have only the former.
inline constexpr std::size_t kDieVariables = 2 * kDieParameters;
using DieShift = std::array<double, kDieVariables>;

struct DieSpread {
    DieParameters sigma{};            ///< From die to die.
    DieParameters slope_per_metre{};  ///< Each parameter rises in a random direction of its own.
    int sobol_replicates = 0;         ///< With 0, dies are independent.

    bool varies(std::size_t variable) const {
        return (variable < kDieParameters ? sigma : slope_per_metre)[variable % kDieParameters] > 0;
    }
    bool any() const { return sigma != DieParameters{} || slope_per_metre != DieParameters{}; }
    DieSpread without_gradients() const { return {sigma, {}, sobol_replicates}; }
};

/// One die's shifts, cell by cell.
class DiePlane {
public:
    DiePlane() = default;
    /// The gradients pass through zero at the centre of an array of `columns` x `rows` cells.
    DiePlane(const DieSpread& spread, DieId die, Length pitch, int columns, int rows);

    DieShift at(int x, int y) const;
    bool level() const { return per_column_ == DieShift{} && per_row_ == DieShift{}; }

private:
    DieShift origin_{};
    DieShift per_column_{};
    DieShift per_row_{};
};

/// One term of a curve's second-order expansion in the shifts.
struct DieTerm {
    std::size_t first = 0;
    std::size_t second = kDieVariables;  ///< kDieVariables for a linear term.
    Polynomial response;

    double factor(const DieShift& shift) const {
        return shift[first] * (second < kDieVariables ? shift[second] : 1);
    }
};

/// What the terms add to their curve at `x`.
double die_change(std::span<const DieTerm> terms, const DieShift& shift, double x = 0);

/// The shifts at which to simulate a curve: none, each variable up and down, and likewise each pair
/// of the whole die's or of the gradients'.
std::vector<DieShift> probe_shifts(const DieSpread& spread);

/// The expansion through `curves`, one for each of probe_shifts().
std::vector<DieTerm> fit_die_terms(const DieSpread& spread, std::span<const Polynomial> curves);

/// A die's point in the open unit cube. With replicates, die n has point n / R of the Sobol sequence, under
/// the Owen scrambling of replicate n mod R: each point is uniform, and replicates are independent.
std::vector<double> die_uniforms(DieId die, int sobol_replicates, std::size_t dimensions);

}  // namespace anamo
