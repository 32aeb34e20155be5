#pragma once
#include <optional>
#include <span>
#include <vector>

#include "array/model/workbench.hpp"
#include "core/json.hpp"

namespace anamo {

/// A cell's behaviour at one input, with nothing where a simulation failed.
struct CurvePoint {
    Current input;
    Current output;
    std::optional<Current> hold_error{};
    std::optional<Current> sigma{};
    std::optional<Current> noise{};
    std::optional<Current> supply{};
    Current error{};  ///< Of the output, against that of a perfect cell.
};

/// At grey levels from 0 to 255. A use without a model has only the inputs of its operating points.
std::vector<CurvePoint> curve_of(const Lab& lab, const CellUse& use, std::span<const double> greys);

/// docs/workbench.md describes the fields.
Json describe_use(const Lab& lab, const CellUse& use);
Json describe_operating_points(const CellUse& use);

}  // namespace anamo
