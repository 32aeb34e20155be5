#pragma once
#include <filesystem>
#include <string>
#include <vector>

#include "video/rate_distortion.hpp"

namespace anamo {

struct CurveFile {
    RdCurve curve;
    std::string rate_unit;  ///< From the heading; may be empty.
    std::vector<std::string> warnings;
};

/// A CSV file with columns `rate` and `psnr`, under any of their usual headings. If both it and `rate_unit`
/// name a unit, the rates are converted to the latter. A unit that cannot be, or a curve with a
/// curve_fault(), is an InputError.
CurveFile read_curve_file(const std::filesystem::path& file, const std::string& rate_unit = "");

}  // namespace anamo
