#pragma once
#include <vector>

#include "api/study_session.hpp"
#include "cli/command.hpp"

// What the commands `run`, `submit` and `merge` share.
namespace anamo {

/// STUDY (a file, or a folder in which a study was begun), --out and --clip.
std::vector<Parameter> target_parameters();
/// From those and --set.
StudyTarget read_target(const Arguments& arguments);

/// --tables, which `report` has too.
Parameter tables_parameter();
/// The verdict and its table, after all others if the arguments ask for them.
std::string printed_verdict(const Summary& summary, const Arguments& arguments);

/// What is printed of a study whose results are in `folder`. A point with an error makes the status 1.
Outcome study_outcome(Summary summary, const std::filesystem::path& folder, const Arguments& arguments);

}  // namespace anamo
