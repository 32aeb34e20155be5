#pragma once
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/json.hpp"
#include "study/results/exhibit.hpp"
#include "video/rate_distortion.hpp"

namespace anamo {

/// The last rung on one clip, by die. An undefined figure is NaN.
struct StoredDies {
    std::vector<RdCurve> curves;
    std::vector<double> bd_rate_percent;
    std::vector<double> bd_psnr_db;
    std::vector<double> power_w;
    std::map<std::string, std::vector<double>> segmentation{};  ///< By the figure's name.
};

/// What the report shows that is too large for the summary.
struct StoredDetails {
    std::vector<std::vector<StoredDies>> dies;  ///< By point, then by clip.
    std::optional<Exhibit> exhibit;
};

struct StoredResults {
    Json summary;
    StoredDetails details;
};

/// From a results.h5. A missing, damaged or foreign file is an InputError. No lock is taken.
StoredResults read_results(const std::filesystem::path& file);

/// The same from its bytes; `name` is for messages.
StoredResults read_results_image(const std::string& image, const std::string& name);

}  // namespace anamo
