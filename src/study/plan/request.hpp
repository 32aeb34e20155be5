#pragma once
#include <filesystem>
#include <string>
#include <vector>

#include "core/json.hpp"
#include "core/settings.hpp"

namespace anamo {

/// A study as a command line asks for it, with enough to ask again from another place.
struct StudyRequest {
    std::filesystem::path working_folder;
    std::filesystem::path file;  ///< Empty where every key has its default.
    std::string text;            ///< The file's, when it was read.
    std::vector<std::string> assignments;
    std::vector<std::string> clips;

    std::string name() const { return file.empty() ? "study" : file.stem().string(); }
    /// The flags, as they were typed.
    std::vector<std::string> overrides() const;
    /// Its paths count from `working_folder`, which must be the present one.
    Settings settings() const;

    Json json() const;
    static StudyRequest from_json(const Json& json);
};

}  // namespace anamo
