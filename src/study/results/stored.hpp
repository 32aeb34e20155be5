#pragma once
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "study/results/sample_frame.hpp"
#include "study/results/summary.hpp"
#include "video/rate_distortion.hpp"

namespace anamo {

/// What the report shows that is too large for the summary. The dies are those of a point's last rung on one
/// clip, at the first condition, and are read when they are asked for.
struct StoredDetails {
    /// Of a measure, or of a figure such as "segmentation/rho". NaN where undefined, and none if it is not
    /// stored.
    std::function<std::vector<double>(const PointSummary&, std::size_t clip, std::string_view name)> values =
        [](const PointSummary&, std::size_t, std::string_view) { return std::vector<double>{}; };
    std::function<std::vector<RdCurve>(const PointSummary&, std::size_t clip)> curves =
        [](const PointSummary&, std::size_t) { return std::vector<RdCurve>{}; };
    /// The same as `values` for a measure, on any rung at any site.
    std::function<std::vector<double>(const PointSummary&, const RungSummary&, Site, const Measure&)>
        values_at = [](const PointSummary&, const RungSummary&, Site, const Measure&) {
            return std::vector<double>{};
        };
    std::optional<SampleFrame> sample{};
};

struct StoredResults {
    Summary summary;
    StoredDetails details;
};

/// From a results.h5. A missing, damaged or foreign file is an InputError. No lock is taken.
StoredResults read_results(const std::filesystem::path& file);
/// From the results.h5 in a folder that the user has named, with the checks that are on record.
StoredResults read_finished_study(const std::filesystem::path& folder);

}  // namespace anamo
