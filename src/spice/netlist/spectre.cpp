#include "spice/netlist/spectre.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <map>
#include <set>

#include "core/spelling.hpp"
#include "spice/netlist/lines.hpp"
#include "spice/netlist/words.hpp"

namespace anamo {
namespace {

/// What a "simulator lang=..." line chooses; empty for any other line.
std::string language_of(std::string_view line) {
    line = trimmed(line);
    if (!line.starts_with("simulator") || first_word(line) != "simulator") return {};
    for (const Assignment& setting : split_fields(line).assignments) {
        if (setting.name == "lang") return first_word(setting.expression);
    }
    return {};
}

bool continues_name(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

/// Spectre's suffixes heed case: M is a million there.
std::string spice_expression(std::string_view text) {
    static const std::map<char, double> suffixes{
        {'P', 1e15}, {'T', 1e12}, {'G', 1e9},  {'M', 1e6},   {'K', 1e3},   {'k', 1e3},  {'c', 1e-2},
        {'m', 1e-3}, {'u', 1e-6}, {'n', 1e-9}, {'p', 1e-12}, {'f', 1e-15}, {'a', 1e-18}};
    std::string spice;
    while (!text.empty()) {
        double value = 0;
        const bool starts_number = is_digit(text[0]) || text[0] == '.';
        const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
        if (starts_number && parsed.ec == std::errc{}) {
            text.remove_prefix(static_cast<std::size_t>(parsed.ptr - text.data()));
            spice += spice_number(!text.empty() && suffixes.contains(text[0]) ? value * suffixes.at(text[0])
                                                                              : value);
            while (!text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0)
                text.remove_prefix(1);
            continue;
        }
        std::size_t length = 1;
        while (continues_name(text[0]) && length < text.size() && continues_name(text[length])) ++length;
        spice += text.substr(0, length);
        text.remove_prefix(length);
    }
    return "{" + spice + "}";
}

std::string spice_assignments(const std::vector<Assignment>& assignments) {
    std::string text;
    for (const Assignment& given : assignments) {
        if (given.name == "region" || given.name == "type") continue;
        if (given.name == "isnoisy") {
            text += given.expression == "no" ? " noisy=0" : "";
        } else {
            text += fmt::format(" {}={}", given.name, spice_expression(given.expression));
        }
    }
    return text;
}

class SpectreTranslator {
public:
    SpectreTranslator(const std::filesystem::path& file, NetlistWarnings& warnings)
        : place_{file.string()}, warnings_{warnings} {}

    std::string statement(std::string text, int line) {
        place_.line = line;
        std::erase(text, '\\');
        const Fields fields = split_fields(text);
        const std::string keyword = first_word(text);
        const bool in_braces = braces_ > 0;
        braces_ += std::ranges::count(text, '{') - std::ranges::count(text, '}');
        if (keyword == "if" || keyword == "real")
            refuse(
                "conditions and functions in Spectre syntax cannot be read; export the cell as SPICE or CDL");
        if (in_braces || braces_ > 0 || fields.words.empty()) return {};

        std::vector<std::string> words = without_parentheses(fields.words, fields.words.size());
        if (keyword == "inline") words.erase(words.begin());
        if (words.empty() || is_bench(words)) return {};
        if (words[0] == "subckt" || keyword == "ends") spellings_.clear();
        if (words[0] == "subckt" && words.size() > 1) distinct({words.begin() + 2, words.end()});
        if (words[0] == "subckt" || keyword == "global" || keyword == "ends") return "." + join(words, " ");
        if (keyword == "parameters") return ".param" + spice_assignments(fields.assignments);
        if (keyword == "ahdl_include") return ".hdl " + words.back();
        if (keyword == "include") return include(words.back(), fields);
        if (keyword == "model" || keyword == "library" || keyword == "section") {
            refuse(
                "these are Spectre models, which ngspice cannot run; name the PDK's SPICE models in a "
                "process "
                "file");
        }
        if (words.size() == 2 && words[1] == "options") return options(fields);
        return instance(words, fields.assignments);
    }

private:
    [[noreturn]] void refuse(const std::string& complaint) const { throw InputError(place_, complaint); }

    static bool is_bench(const std::vector<std::string>& words) {
        static const std::set<std::string> controls{"save", "ic", "nodeset", "sens", "export", "print"};
        static const std::set<std::string> analyses{"dc",      "ac",   "tran", "noise", "xf",     "sp",
                                                    "stb",     "pss",  "pac",  "pz",    "pnoise", "alter",
                                                    "dcmatch", "info", "set",  "check"};
        return controls.contains(words[0]) || (words[0] != "subckt" && words[0] != "ends" &&
                                               words.size() > 1 && analyses.contains(words.back()));
    }

    /// Spectre tells two nodes apart by case, and SPICE would join them.
    std::vector<std::string> distinct(const std::vector<std::string>& nodes) {
        for (const std::string& node : nodes) {
            const std::string& first = spellings_.try_emplace(lower_case(node), node).first->second;
            if (first != node)
                refuse(fmt::format("{} and {} differ only in case, which SPICE ignores; rename one", first,
                                   node));
        }
        return nodes;
    }

    std::string include(const std::string& file, const Fields& fields) {
        if (fields.assignments.empty()) return ".include " + file;
        warnings_.add("spectre models", place_,
                      "these Spectre models are passed over; the process supplies the models");
        return {};
    }

    static std::string options(Fields fields) {
        std::erase_if(fields.assignments, [](const Assignment& option) {
            return option.name == "scale" ? spice_expression(option.expression) == "{1}"
                                          : option.name != "temp" && option.name != "tnom";
        });
        return ".option" + spice_assignments(fields.assignments);
    }

    std::string instance(const std::vector<std::string>& words, std::vector<Assignment> assignments) {
        struct Primitive {
            char letter;
            std::string value;  ///< The parameter that SPICE takes by its position.
        };
        static const std::map<std::string, Primitive> primitives{
            {"resistor", {'r', "r"}}, {"capacitor", {'c', "c"}}, {"inductor", {'l', "l"}},
            {"vsource", {'v', "dc"}}, {"iprobe", {'v', "dc"}},   {"isource", {'i', "dc"}},
            {"vcvs", {'e', "gain"}},  {"vccs", {'g', "gm"}}};
        if (words.size() < 3) refuse("write a Spectre instance as NAME (NODES) MASTER PARAMETER=VALUE");
        const auto found = primitives.find(words.back());
        const char letter = found == primitives.end() ? 'x' : found->second.letter;
        const std::string line =
            fmt::format("{}{} {}", lower_case(words[0])[0] == letter ? "" : std::string{letter}, words[0],
                        join(distinct({words.begin() + 1, words.end() - 1}), " "));
        if (letter == 'x') return fmt::format("{} {}{}", line, words.back(), spice_assignments(assignments));

        std::string value = letter == 'v' || letter == 'i' ? "0" : "";
        for (const Assignment& given : assignments) {
            if (given.name == found->second.value) value = spice_expression(given.expression);
            if (given.name == "type" && given.expression != "dc")
                refuse(
                    "of Spectre's sources only type=dc can be read; the benches drive the cell and its "
                    "clocks");
        }
        std::erase_if(assignments,
                      [&](const Assignment& given) { return given.name == found->second.value; });
        return fmt::format("{} {}{}", line, value, spice_assignments(assignments));
    }

    Place place_;
    NetlistWarnings& warnings_;
    std::map<std::string, std::string> spellings_;
    std::ptrdiff_t braces_ = 0;  ///< Sweeps and statistics are blocks in braces.
};

}  // namespace

bool is_spectre(const std::filesystem::path& file, std::string_view text) {
    return file.extension() == ".scs" || std::ranges::any_of(lines_of(text), [](std::string_view line) {
               return language_of(line) == "spectre";
           });
}

std::string spectre_as_spice(const std::filesystem::path& file, std::string_view text,
                             NetlistWarnings& warnings) {
    const std::string plain = plain_punctuation(text);
    const std::vector<std::string_view> lines = lines_of(plain);
    const auto code_of = [&](std::size_t i) { return trimmed(lines[i].substr(0, lines[i].find("//"))); };
    SpectreTranslator translator{file, warnings};
    std::vector<std::string> spice(lines.size());
    bool in_spectre = file.extension() == ".scs";
    for (std::size_t i = 0; i < lines.size(); ++i) {
        const std::size_t first = i;
        if (const std::string language = language_of(code_of(i)); !language.empty()) {
            in_spectre = language == "spectre";
        } else if (!in_spectre || code_of(i).empty() || code_of(i).starts_with('*')) {
            spice[i] = lines[i];
        } else {
            const std::string_view comment = lines[i].substr(std::min(lines[i].find("//"), lines[i].size()));
            std::string statement{code_of(i)};
            while (i + 1 < lines.size() && (statement.ends_with('\\') || code_of(i + 1).starts_with('+'))) {
                if (statement.ends_with('\\')) statement.pop_back();
                const std::string_view more = code_of(++i);
                statement.append(" ").append(more.substr(more.starts_with('+') ? 1 : 0));
            }
            spice[first] =
                fmt::format("{} {}", translator.statement(statement, static_cast<int>(first) + 1), comment);
        }
    }
    return join(spice, "\n");
}

}  // namespace anamo
