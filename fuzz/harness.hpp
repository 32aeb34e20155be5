#pragma once
// What the targets share.
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

#include "core/error.hpp"

namespace anamo::fuzz {

/// Writes a file in the temporary folder of this process.
std::filesystem::path put_file(const std::string& name, std::string_view bytes);

/// The text, changed so that no path in it can lead out of its own folder.
std::string confined(std::string_view bytes);

/// False where `read` refuses its input.
template <class Read>
bool accepted(Read read) {
    try {
        read();
        return true;
    } catch (const InputError&) {
        return false;
    }
}

inline void expect(bool holds, const std::string& what) {
    if (!holds) throw std::logic_error("expected that " + what);
}

bool settings_target(std::string_view bytes);
bool study_target(std::string_view bytes);
bool csv_target(std::string_view bytes);
bool y4m_target(std::string_view bytes);
bool netlist_target(std::string_view bytes);
bool state_target(std::string_view bytes);
bool shape_target(std::string_view bytes);

}  // namespace anamo::fuzz
