// Process::include_lines(): how a deck for plain ngspice loads a process's models.
#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "core/files.hpp"
#include "spice/netlist/lines.hpp"
#include "spice/process/layouts.hpp"

namespace anamo {
namespace {

bool reads_file(const NetlistLine& line) {
    return line.command == ".lib" || line.command.starts_with(".inc");
}

/// ngspice has no escapes, and seeks comments and variables even between quotes.
std::string inclusion_line(const Inclusion& inclusion) {
    const std::string path = std::filesystem::absolute(inclusion.file).lexically_normal().string();
    const bool whole = inclusion.section.empty();
    const auto is_unfit = [&](char c) {
        return static_cast<unsigned char>(c) < ' ' ||
               std::string_view{"\"';$"}.find(c) != std::string::npos || (c == ' ' && !whole);
    };
    if (std::ranges::any_of(path + inclusion.section, is_unfit)) {
        throw InputError(inclusion.place,
                         fmt::format("ngspice cannot read {} from a deck, since its path holds a quote, a "
                                     "semicolon, a dollar sign, a control character or, on a .lib line, a "
                                     "blank; name the folder through a link with a plain path",
                                     path));
    }
    return whole ? fmt::format(".include \"{}\"\n", path)
                 : fmt::format(".lib \"{}\" {}\n", path, inclusion.section);
}

/// The lines of a section that only lists whole files and parameters, as SKY130's do. Given the .lib line
/// itself, ngspice would open the files of all the other sections too.
std::optional<std::string> listed_files(const Inclusion& section, const Library& library) {
    if (section.section.empty()) return std::nullopt;
    std::string text;
    bool inside = false;
    for (const NetlistLine& line : logical_lines(read_text_file(section.file, std::size_t{256} << 20))) {
        if (!inside) {
            inside = split_words(lower_case(line.text)) == std::vector<std::string>{".lib", section.section};
        } else if (line.command == ".endl") {
            return text.find(".include") != std::string::npos ? std::optional{text} : std::nullopt;
        } else if (line.command == ".param" || line.command.starts_with(".opt")) {
            text += line.text + "\n";
        } else {
            const auto listed = std::ranges::find_if(library.inclusions, [&](const Inclusion& one) {
                return one.place.file == section.file.string() && one.place.line == line.number;
            });
            if (listed == library.inclusions.end() || !listed->section.empty()) return std::nullopt;
            text += inclusion_line(*listed);
        }
    }
    return std::nullopt;
}

}  // namespace

std::string Process::include_lines(const std::string& corner) const {
    const Library& models = library(corner);
    // A bin is chosen by the width of one finger.
    std::string text = ".option wnflag=1\n";
    if (scale != Length{1} && !models.options.contains("scale"))
        text += fmt::format(".option scale={}\n", spice_number(scale.si));
    auto next = models.inclusions.begin();
    bool in_control = false;
    for (const NetlistLine& line : logical_lines(libraries->lines_read(corner))) {
        if (in_control || line.command.starts_with(".control")) {
            in_control = !line.command.starts_with(".endc");
        } else if (reads_file(line)) {
            next = std::find_if(next, models.inclusions.end(), [&](const Inclusion& one) {
                return one.place.file == models.top.place.file;
            });
            if (next == models.inclusions.end()) throw Failure("no file was read for the line " + line.text);
            const std::optional<std::string> listed = listed_files(*next, models);
            text += listed ? *listed : inclusion_line(*next);
            ++next;
        } else if (line.command != ".end" && line.command != ".anamo") {
            text += line.text + "\n";
        }
    }
    if (!mismatch_switch.empty()) text += fmt::format(".param {}=0\n", mismatch_switch);
    return text;
}

}  // namespace anamo
