#pragma once
#include "digital/gates/characterize.hpp"
#include "support/data.hpp"

namespace anamo::gates_test {

/// At the first condition of a study with these keys, in TOML.
inline gates::LogicCells cells_of(const std::string& keys = "") {
    Settings settings = Settings::from_text(keys);
    const gates::LogicLibrary library{settings};
    return {library, library.conditions.front()};
}

inline std::string installed(const std::string& process) {
    return "process = {name = '" + process + "', root = '" + test::data_path("pdk/installed").string() +
           "'}\n";
}

/// Foreman in a case with outside data, and else the synthetic scene.
inline Clip some_footage() {
    ClipSource source;
    source.frames = 9;
    if (test::case_uses_data()) source.file = test::data_path("video/foreman_qcif.y4m");
    return Clip{source};
}

}  // namespace anamo::gates_test
