#pragma once
#include <anamo/estimator.hpp>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "api/study_session.hpp"

// What the C++ library and the Python module share: both run in a program that is not ours.
namespace anamo {

/// Runs `work` on `jobs` threads, with the installation whose `anamo` is in `program_folder`. Calls take
/// turns.
void with_library(const std::filesystem::path& program_folder, int jobs, const std::function<void()>& work);

/// Only within with_library(). A target with no folder writes no files, and `dies_csv`, if it is set, gets
/// that file's text in pieces.
Summary run_target(const StudyTarget& target, RunObserver& observer,
                   const std::function<void(std::string_view)>& dies_csv = {});

/// add_estimator(), but it may take the place of one that was added before.
void add_or_replace_estimator(const std::string& name, const v1::EstimatorFactory& make,
                              const std::map<std::string, double>& parameters);

}  // namespace anamo
