#include "spice/process/layouts.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <set>

#include "core/spelling.hpp"

namespace anamo {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kCornerMark = "{corner}";

std::string at_section(std::string text, const std::string& section) {
    for (std::size_t at = 0; (at = text.find(kCornerMark, at)) != std::string::npos; at += section.size())
        text.replace(at, kCornerMark.size(), section);
    return text;
}

/// The file that an .include or .lib line reads. Empty for other lines.
std::string file_read_by(std::string_view line) {
    std::vector<std::string> words = split_words(line);
    if (words.size() < 2 || !(lower_case(words[0]).starts_with(".inc") || lower_case(words[0]) == ".lib"))
        return {};
    std::erase_if(words[1], [](char c) { return c == '"' || c == '\''; });
    return words[1];
}

std::string first_file(const PdkLayout& layout, const Process& process) {
    for (const std::string_view line : lines_of(layout.lines.at(process.corners[0]))) {
        if (std::string file = file_read_by(line); !file.empty()) return file;
    }
    return {};
}

/// The line once for each file that it names, where * stands for any part of a file's name.
std::vector<std::string> for_present_files(const std::string& line, const fs::path& folder) {
    const fs::path pattern = file_read_by(line);
    const std::string name = pattern.filename().string();
    const std::size_t at = line.rfind(name);
    if (name.empty() || at == std::string::npos) return {line};
    std::set<std::string> lines;
    std::error_code error;
    for (const fs::directory_entry& entry : fs::directory_iterator{(folder / pattern).parent_path(), error}) {
        const std::string found = entry.path().filename().string();
        if (fnmatch(name.c_str(), found.c_str(), FNM_PERIOD) == 0)
            lines.insert(std::string{line}.replace(at, name.size(), found));
    }
    return {lines.begin(), lines.end()};
}

bool holds_transistor(const Block& top, const std::string& name, std::set<std::string>& seen) {
    const auto found = top.subcircuits.find(name);
    if (found == top.subcircuits.end() || seen.size() > 100 || !seen.insert(name).second) return false;
    return std::ranges::any_of(found->second->statements, [&](const Statement& statement) {
        if (statement.text[0] != 'x') return statement.text[0] == 'm';
        const std::vector<std::string> words = split_fields(statement.text).words;
        return !words.empty() && holds_transistor(top, words.back(), seen);
    });
}

}  // namespace

std::vector<PdkLayout> read_layouts(Settings& file, const Place& place,
                                    const std::vector<std::string>& corners) {
    std::vector<PdkLayout> layouts;
    std::vector<std::string> names = file.names_in("layouts");
    std::ranges::sort(names);
    if (names.empty()) throw InputError(place, "a process file needs a table [layouts.NAME] with lines");
    for (const std::string& name : names) {
        const std::string table = "layouts." + name;
        const std::string key = table + ".lines";
        if (!file.has(key)) throw InputError(place, "a process file needs the key " + key);
        PdkLayout layout{file.texts(table + ".folders", {}), {}, {}, file.place(key)};
        const std::string lines = join(file.texts(key, {}), "\n");
        if (corners.size() > 1 && lines.find(kCornerMark) == std::string::npos)
            file.refuse(key, "has no {corner}, so all corners would be the same");
        for (const std::string& corner : corners) {
            const std::string section = file.text("sections." + corner, corner);
            layout.lines[corner] = at_section(lines, section);
            std::vector<std::string>& optional = layout.optional_lines[corner];
            for (const std::string& line : file.texts(table + ".optional_lines", {}))
                optional.push_back(at_section(line, section));
        }
        layouts.push_back(std::move(layout));
    }
    return layouts;
}

CornerLibraries::CornerLibraries(const std::vector<PdkLayout>& layouts, const Process& process,
                                 const fs::path& root, const Place& asked) {
    std::vector<std::string> sought;
    for (const PdkLayout& layout : layouts) {
        layout_ = layout;
        folder_ = fs::path{layout.place.file}.parent_path();
        if (layout.folders.empty()) return;
        if (root.empty()) continue;
        const std::string first = first_file(layout, process);
        for (const std::string& folder : layout.folders) {
            // The root may be the folder of all PDKs, or any folder further down.
            for (fs::path rest = folder;; rest = rest.lexically_relative(*rest.begin())) {
                folder_ = root / rest;
                std::error_code error;
                if (fs::is_regular_file(folder_ / first, error)) return;
                if (rest.empty() || rest == "." || rest.is_absolute()) break;
            }
            sought.push_back((fs::path{folder} / first).string());
        }
    }
    const std::string cause = root.empty() ? "no PDK folder is given"
                                           : fmt::format("{} holds none of {}", root.string(), join(sought));
    throw InputError(asked,
                     fmt::format("process {} needs its PDK, but {}; set process.root or the environment "
                                 "variable PDK_ROOT to where the PDK is installed",
                                 process.name, cause));
}

Library CornerLibraries::load(const std::string& corner, std::string& lines) const {
    const auto read = [&](const std::string& text) {
        return Library::from_models(text, folder_, layout_.place);
    };
    lines = layout_.lines.at(corner);
    std::vector<std::string> optional;
    for (const std::string& pattern : layout_.optional_lines.at(corner)) {
        for (const std::string& line : for_present_files(pattern, folder_)) {
            if (lines.find(line) == std::string::npos) optional.push_back(line);
        }
    }
    if (optional.empty()) return read(lines);
    try {
        const std::string all = lines + "\n" + join(optional, "\n");
        Library library = read(all);
        lines = all;
        return library;
    } catch (const InputError&) {
        // This release of the PDK lacks a section, or a file that one names.
        Library library = read(lines);
        for (const std::string& line : optional) {
            try {
                read(line);
                lines += "\n" + line;
            } catch (const InputError&) {
                continue;
            }
        }
        return lines == layout_.lines.at(corner) ? std::move(library) : read(lines);
    }
}

const Library& CornerLibraries::at(const std::string& corner) {
    const std::scoped_lock lock{mutex_};
    if (!read_.contains(corner)) read_.emplace(corner, load(corner, lines_read_[corner]));
    return read_.at(corner);
}

std::string CornerLibraries::lines_read(const std::string& corner) {
    at(corner);
    const std::scoped_lock lock{mutex_};
    return lines_read_.at(corner);
}

const Device* CornerLibraries::wrapper(const std::string& name, const Process& process) {
    const Block& top = at(process.corners.front()).top;
    if (!top.subcircuits.contains(name)) return nullptr;
    const std::scoped_lock lock{mutex_};
    const auto [entry, fresh] = wrappers_.try_emplace(name);
    std::optional<Device>& device = entry->second;
    if (std::set<std::string> seen; fresh && holds_transistor(top, name, seen)) {
        device.emplace();
        device->names = {name};
        device->mismatch_switch = process.mismatch_switch;
        device->usual_current = process.devices.front().usual_current;
    }
    return device ? &*device : nullptr;
}

}  // namespace anamo
