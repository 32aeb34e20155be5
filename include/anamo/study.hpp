// Runs a study, as `anamo run` does. docs/library.md has an example.
#pragma once
#include <filesystem>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

// The CMake target anamo::anamo defines it. Empty stands for the folder of the running program.
#ifndef ANAMO_PROGRAM_FOLDER
#define ANAMO_PROGRAM_FOLDER ""
#endif

namespace anamo {
inline namespace v1 {

/// With neither `file` nor `text`, every key has its default.
struct Study {
    std::filesystem::path file{};
    std::string text{};                    ///< TOML, in place of a file.
    std::vector<std::string> overrides{};  ///< Each "key=value", as for --set.
    std::filesystem::path out{};           ///< The folder for the results and the report; empty writes none.
    int jobs = 0;                          ///< Threads; 0 is one for each core.
    std::ostream* log = nullptr;           ///< Takes progress and warnings.
};

/// One point of the sweep, against the baseline. A figure is a mean over dies and clips. It is empty where
/// it is undefined, and the summary says why.
struct PointResults {
    std::string label;  ///< The swept settings; empty without a sweep.
    std::optional<double> bd_rate_percent;
    std::optional<double> bd_psnr_db;
    std::optional<double> yield;  ///< The share of dies that pass on this very footage, from 0 to 1.
    std::optional<double> power_w;
    std::optional<double> baseline_power_w;
    std::optional<double> area_m2;
    std::optional<double> chip_yield{};  ///< The share of chips whose own expected figures pass.
    std::string error{};                 ///< Why the point has no figures, if its cells failed in ngspice.
};

struct Results {
    std::vector<PointResults> points;
    std::vector<std::string> warnings;
    std::string summary_json;  ///< The text of summary.json, which has intervals and all else.
};

/// Throws std::invalid_argument for bad input, and std::runtime_error if the work could not be done. What an
/// estimator of yours throws passes through. Calls from several threads take turns.
///
/// The shipped netlists and the simulator are found from `program_folder`, which holds the program `anamo`.
Results run(const Study& study, const std::filesystem::path& program_folder = ANAMO_PROGRAM_FOLDER);

/// "major.minor.patch"
std::string version();

}  // namespace v1
}  // namespace anamo
