#pragma once
#include <optional>
#include <string>
#include <vector>

#include "array/converters/describe.hpp"
#include "array/model/describe.hpp"
#include "core/json.hpp"
#include "core/settings.hpp"

// What `anamo cell` has found, and its JSON, whose fields docs/workbench.md describes.
namespace anamo {

/// One point of a sweep, at one condition.
struct CellPoint {
    std::string role;
    std::string label;  ///< Empty if it is the only one.
    std::vector<Settings::Resolved> swept;
    CellExamination found;
    std::vector<UseDescription> uses{};               ///< In the order of found.uses.
    std::optional<ConverterDescription> converter{};  ///< Only for one that works.
};

Json cell_point_json(const CellPoint& point);

/// Parts of that, which are also the rows of the CSV files.
Json use_json(const UseDescription& use);
Json converter_part_json(const CellUse& part);
Json curve_point_json(const CurvePoint& point);
Json use_transistor_json(const TransistorDescription& transistor);
Json converter_transistor_json(const TransistorDescription& transistor);
Json device_state_json(const DeviceState& device);

}  // namespace anamo
