#pragma once
#include <span>
#include <string>

#include "array/model/workbench.hpp"
#include "core/json.hpp"

// What `anamo cell` prints.
namespace anamo {

/// One point of a sweep, at one condition.
struct CellPoint {
    std::string label;  ///< Empty if it is the only one.
    CellExamination found;
    Json json{};
};

/// Adds a converter's figures over dies to a point's JSON.
void add_converter(const Datapath& path, const std::string& role, std::uint64_t seed, int dies, Json& json);

/// All of a single point; of several, a row each. Cells that are in trouble have their operating points too.
std::string cell_text(std::span<const CellPoint> points);

}  // namespace anamo
