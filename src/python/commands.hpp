#pragma once
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "mc/observer.hpp"
#include "study/plan/request.hpp"

// The work of the module's functions. Results take the form of the command's files, which Python parses.
namespace anamo {

struct ResultTexts {
    std::string summary_json;
    std::string dies_csv;
};

/// With an empty `out`, no file is written.
ResultTexts run_for_python(const StudyRequest& request, const std::filesystem::path& out,
                           RunObserver& observer);
ResultTexts load_for_python(const std::filesystem::path& folder);

/// The JSON of `anamo cell`. As in a study, a point's fault is thrown only if every point has one.
std::string cell_for_python(const StudyRequest& request, const std::string& role, RunObserver& observer);

/// The rows of a vector file, one after another: frame, x, y, width, height, dx, dy and ref.
std::vector<double> vectors_for_python(const StudyRequest& request, std::optional<std::int64_t> die,
                                       std::optional<std::int64_t> qp, RunObserver& observer);

}  // namespace anamo
