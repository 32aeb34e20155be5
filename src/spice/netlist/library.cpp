// Finds a library's files and their sections; DefinitionReader sorts what they hold.
#include "spice/netlist/library.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "core/files.hpp"
#include "core/hash.hpp"
#include "spice/netlist/definitions.hpp"
#include "spice/netlist/lines.hpp"
#include "spice/netlist/spectre.hpp"

namespace anamo {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxIncludeDepth = 64;
constexpr std::size_t kMaxIncludes = 10'000;
constexpr std::size_t kMaxFileBytes = std::size_t{256} << 20;
constexpr std::ptrdiff_t kMaxFileLines = 10'000'000;
constexpr std::size_t kMaxLibraryMebibytes = 512;

std::string unquoted(const std::string& word) {
    const bool quoted = word.size() >= 2 && (word[0] == '"' || word[0] == '\'') && word.back() == word[0];
    return quoted ? word.substr(1, word.size() - 2) : word;
}

/// A path may start with ~ or an environment variable, as in ngspice, and may come from Windows.
fs::path path_from(const fs::path& folder, const std::string& word) {
    std::string name = unquoted(word);
    std::ranges::replace(name, '\\', '/');
    const std::string head = name.substr(0, name.find('/'));
    if (head != name && (head == "~" || head.starts_with('$'))) {
        const char* value = std::getenv(head == "~" ? "HOME" : std::string{trimmed(head, "${}")}.c_str());
        if (value != nullptr) name.replace(0, head.size(), value);
    }
    return folder / name;
}

/// ".lib NAME" starts a section, but in LTspice it reads a whole file. The former become ".section".
void mark_sections(std::vector<NetlistLine>& lines) {
    NetlistLine* last = nullptr;
    for (NetlistLine& line : lines) {
        if (line.command == ".lib" && split_words(line.text).size() == 2) {
            const bool like_file = line.text.find_first_of("./\\", 1) != std::string::npos;
            if (!like_file) line.command = ".section";
            if (!like_file || last == nullptr) last = &line;
        } else if (line.command == ".endl") {
            if (last != nullptr) last->command = ".section";
            last = nullptr;
        }
    }
    if (last != nullptr) last->command = ".lib";
}

/// CDL's commands are comments to SPICE, where the same words may be a line that was put out of use.
void follow_cdl(std::vector<NetlistLine>& lines, const fs::path& file) {
    const bool cdl = lower_case(file.extension().string()) == ".cdl" ||
                     std::ranges::count(lines, "*.pininfo", &NetlistLine::command) > 0;
    for (NetlistLine& line : lines) {
        if (!cdl || (line.command != "*.global" && line.command != "*.connect")) continue;
        line.command.erase(0, 1);
        line.text.erase(0, 1);
    }
    std::erase_if(lines, [](const NetlistLine& line) { return line.command.starts_with("*."); });
}

class LibraryReader {
public:
    LibraryReader(Library& library, bool strict)
        : library_{library}, strict_{strict}, definitions_{library, strict} {}

    void read_file(const fs::path& file, const std::string& section, const Place& from, int depth) {
        if (depth > kMaxIncludeDepth || library_.inclusions.size() >= kMaxIncludes) {
            throw InputError(from,
                             fmt::format("includes go more than {} deep or number more than {}; does {} "
                                         "include itself?",
                                         kMaxIncludeDepth, kMaxIncludes, file.filename().string()));
        }
        std::error_code error;
        const Inclusion inclusion{file.lexically_normal(), section, from, fs::exists(file, error)};
        library_.inclusions.push_back(inclusion);
        if (!inclusion.found && strict_ && depth > 0) return;
        if (!inclusion.found)
            throw InputError(from, fmt::format("there is no file {}; correct the path", file.string()));
        if (!fs::is_regular_file(file, error))
            throw InputError(from, file.string() + " is a folder, pipe or device; name a plain file");

        auto [cached, fresh] = files_.try_emplace(inclusion.file.string());
        if (fresh) cached->second = load(file, from);
        spend(cached->second.size(), from);
        if (!read_lines(cached->second, cached->first, file.parent_path(), section, depth)) {
            throw InputError(from,
                             fmt::format("{} has no section \"{}\"; name one that starts with a .lib line",
                                         file.string(), section));
        }
    }

    /// Reads one .lib section, or else what lies outside all. False if the section is not there.
    bool read_lines(const std::vector<NetlistLine>& lines, const std::string& file, const fs::path& folder,
                    const std::string& section, int depth) {
        std::string current;
        bool found = section.empty();
        bool in_control = false;
        for (const NetlistLine& line : lines) {
            const Place place{file, line.number};
            // ngspice knows these two by their first letters.
            if (in_control || line.command.starts_with(".control")) {
                in_control = !line.command.starts_with(".endc");
            } else if (line.command == ".section") {
                current = lower_case(unquoted(split_words(line.text).back()));
                found = found || current == section;
            } else if (line.command == ".endl") {
                current.clear();
            } else if (current != section || line.command == ".end") {
                continue;
            } else if (line.command == ".lib" || line.command.starts_with(".inc")) {
                include(line, folder, place, depth);
            } else {
                spend(sizeof(Statement) + file.size() + line.text.size(), place);
                definitions_.take(line.command, {lower_case(line.text), place});
            }
        }
        return found;
    }

    void finish() { definitions_.finish(); }

private:
    std::vector<NetlistLine> load(const fs::path& file, const Place& from) {
        std::string text = read_text_file(file, kMaxFileBytes);
        if (std::ranges::count(text, '\n') > kMaxFileLines)
            throw InputError({file.string()},
                             fmt::format("has more than the limit of {} lines", kMaxFileLines));
        spend(text.size(), from);
        library_.file_names.insert(file.filename().string());
        if (is_spectre(file, text)) {
            library_.spectre_files.insert(file.lexically_normal().string());
            text = spectre_as_spice(file.lexically_normal(), text, library_.warnings);
        }
        std::vector<NetlistLine> lines = logical_lines(text);
        mark_sections(lines);
        follow_cdl(lines, file);
        std::string meaning = library_.hash;
        for (const NetlistLine& line : lines) meaning += fmt::format("{} {}\n", line.command, line.text);
        library_.hash = sha256(meaning);
        return lines;
    }

    void include(const NetlistLine& line, const fs::path& folder, const Place& place, int depth) {
        const std::string rest{trimmed(std::string_view{line.text}.substr(line.command.size()))};
        if (rest.empty()) throw InputError(place, line.command + " needs the name of a file");
        const std::vector<std::string> words = split_words(rest);
        // The last word of LTspice's unquoted path with a blank is no section.
        const bool sectioned =
            line.command == ".lib" && words.size() == 2 && words[1].find_first_of("/\\") == std::string::npos;
        read_file(path_from(folder, sectioned ? words[0] : rest),
                  sectioned ? lower_case(unquoted(words[1])) : "", place, depth + 1);
    }

    /// A few small files that each include the next several times would fill any memory.
    void spend(std::size_t bytes, const Place& place) {
        if ((bytes_ += bytes) <= kMaxLibraryMebibytes << 20) return;
        throw InputError(place, fmt::format("with its includes, the netlist passes the limit of {} MiB",
                                            kMaxLibraryMebibytes));
    }

    Library& library_;
    bool strict_;
    DefinitionReader definitions_;
    std::map<std::string, std::vector<NetlistLine>> files_;
    std::size_t bytes_ = 0;
};

}  // namespace

void Inclusion::refuse_as_missing() const {
    throw InputError(place,
                     fmt::format("there is no file {}; correct the path, or remove the line if it names a "
                                 "PDK's models, which the process supplies",
                                 file.string()));
}

Library Library::from_netlist(const fs::path& file) {
    Library library;
    library.top.place = {file.lexically_normal().string()};
    LibraryReader reader{library, true};
    reader.read_file(file, "", {}, 0);
    reader.finish();
    return library;
}

Library Library::from_models(const std::string& lines, const fs::path& folder, const Place& place) {
    Library library;
    library.top.place = place;
    library.hash = sha256(lines);
    std::vector<NetlistLine> logical = logical_lines(lines);
    for (NetlistLine& line : logical) line.number = place.line;
    LibraryReader reader{library, false};
    reader.read_lines(logical, place.file, folder, "", 0);
    reader.finish();
    return library;
}

}  // namespace anamo
