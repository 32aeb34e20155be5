#pragma once
#include <algorithm>
#include <string>
#include <vector>

#include "core/parallel.hpp"
#include "study/results/hdf5_writer.hpp"
#include "study/results/summary_json.hpp"
#include "study/run/runner.hpp"

namespace anamo::test {

/// A small study of ideal cells with a gain error, which needs no simulator.
inline Settings small_settings(const std::vector<std::string>& overrides = {}) {
    Settings settings = Settings::from_text(R"(
        dies = 3
        video = {frames = 4, scale = "64x48"}
        search.range = 4
        encoder.qp = [3, 8, 16, 26]
        cells.ideal = true
        digital.rivals = []
    )",
                                            "small.toml");
    if (std::ranges::count(overrides, "cells.ideal=false") == 0) settings.set("cells.mirror.gain_sigma=0.05");
    for (const std::string& assignment : overrides) settings.set(assignment);
    return settings;
}

inline StudyResult run_small_study(const std::vector<std::string>& overrides = {}, int jobs = 2) {
    RunObserver silent;
    StudyResult result;
    with_jobs(jobs, [&] { result = run_study(read_study(small_settings(overrides)), silent); });
    return result;
}

/// What summary.json would hold.
inline Json json_of(const StudyResult& study) { return summary_json(summarize(study, {})); }

inline std::string dies_csv(const StudyResult& study) {
    std::string csv;
    write_dies_csv(study, [&](std::string_view rows) { csv += rows; });
    return csv;
}

inline std::filesystem::path write_h5(const std::filesystem::path& path, const StudyResult& study,
                                      const StudySource& source = {}) {
    WholeFile file{path};
    write_results_h5(file, study, source, summarize(study, source));
    file.commit();
    return path;
}

/// On the first clip, at the first condition.
inline std::optional<double> value_of(const RungResult& rung, const Measure& measure, std::size_t die = 0) {
    return rung.samples.readings({}, die).value(measure);
}

}  // namespace anamo::test
