#include "spice/netlist/library.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/files.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {

namespace fs = std::filesystem;

constexpr int max_include_depth = 16;
constexpr int max_includes = 5000;
constexpr std::size_t max_definition_depth = 32;
constexpr std::string_view annotation_mark = "anamo:";

/// A line with its continuations, as it was written.
struct Line {
    std::string text;
    int number = 0;
    std::string command;  ///< Its first word in lower case.
};

std::string first_word(std::string_view text) {
    return lower_case(text.substr(0, text.find_first_of(" \t(")));
}

std::size_t comment_start(std::string_view line) {
    if (line.starts_with('*')) return 0;
    char quote = 0;
    for (std::size_t i = 0; i < line.size(); ++i) {
        const char c = line[i];
        if (c == '"' || c == '\'') quote = quote == c ? '\0' : quote == 0 ? c : quote;
        const bool after_blank = i == 0 || line[i - 1] == ' ' || line[i - 1] == '\t';
        if (quote == 0 && (c == ';' || (after_blank && (c == '$' || line.substr(i, 2) == "//")))) return i;
    }
    return line.size();
}

/// Annotations become ".anamo" lines, and xschem's commented subcircuit lines are kept.
std::vector<Line> logical_lines(std::string_view text) {
    std::vector<Line> lines;
    std::size_t continued = 0;
    int number = 0;
    for (std::string_view raw : lines_of(text)) {
        ++number;
        raw = trimmed(raw);
        const std::string command = first_word(raw);
        if (raw.starts_with("*+") && !lines.empty() && lines.back().command == "**.subckt")
            raw.remove_prefix(1);
        const std::size_t cut =
            command == "**.subckt" || command == "**.ends" ? raw.size() : comment_start(raw);
        const std::string_view code = trimmed(raw.substr(0, cut));
        if (code.starts_with('+') && continued < lines.size()) {
            lines[continued].text.append(" ").append(code.substr(1));
        } else if (!code.empty()) {
            continued = lines.size();
            lines.push_back({std::string{code}, number, first_word(code)});
        }
        const std::string_view comment =
            raw.substr(std::min(raw.find_first_not_of("*;$/ \t", cut), raw.size()));
        if (lower_case(comment.substr(0, annotation_mark.size())) != annotation_mark) continue;
        std::string annotation = ".anamo " + std::string{comment.substr(annotation_mark.size())};
        if (!code.empty() && split_words(annotation).size() == 2)
            annotation += " " + lines[continued].command;
        lines.push_back({annotation, number, ".anamo"});
    }
    return lines;
}

std::string unquoted(const std::string& word) {
    const bool quoted = word.size() >= 2 && (word[0] == '"' || word[0] == '\'') && word.back() == word[0];
    return quoted ? word.substr(1, word.size() - 2) : word;
}

/// Analyses and output, which belong to the user's own test bench.
bool is_bench_command(const std::string& command) {
    static const std::set<std::string> commands{
        ".op",   ".dc",    ".ac",   ".tran", ".noise",   ".tf",   ".pz",    ".sens",  ".disto", ".four",
        ".save", ".probe", ".plot", ".meas", ".measure", ".temp", ".title", ".width", ".print"};
    return commands.contains(command);
}

class Reader {
public:
    Reader(Library& library, bool strict) : library_{library}, strict_{strict}, open_{&library.top} {}

    void read_file(const fs::path& file, const std::string& section, const Place& from, int depth) {
        if (depth > max_include_depth || ++includes_ > max_includes) {
            throw InputError(from,
                             fmt::format("includes go more than {} deep or number more than {}; does {} "
                                         "include itself?",
                                         max_include_depth, max_includes, file.filename().string()));
        }
        std::error_code error;
        if (!fs::is_regular_file(file, error)) {
            throw InputError(from, fmt::format("there is no file {}; correct the path{}", file.string(),
                                               strict_ && depth > 0
                                                   ? ", or remove the line if it names a PDK's models, which "
                                                     "the process supplies"
                                                   : ""));
        }
        auto [cached, fresh] = files_.try_emplace(file.lexically_normal().string());
        if (fresh) {
            const std::string text = read_text_file(file);
            library_.hash = sha256(library_.hash + text);
            library_.file_names.insert(file.filename().string());
            cached->second = logical_lines(text);
        }
        if (!read_lines(cached->second, cached->first, file.parent_path(), section, depth)) {
            throw InputError(from,
                             fmt::format("{} has no section \"{}\"; name one that starts with a .lib line",
                                         file.string(), section));
        }
    }

    /// Reads one .lib section, or else what lies outside all. False if the section is not there.
    bool read_lines(const std::vector<Line>& lines, const std::string& file, const fs::path& folder,
                    const std::string& section, int depth) {
        std::string current;
        bool found = section.empty();
        bool in_control = false;
        for (const Line& line : lines) {
            const std::vector<std::string> words =
                line.command == ".lib" ? split_words(line.text) : std::vector<std::string>{};
            if (in_control || line.command == ".control") {
                in_control = line.command != ".endc";
            } else if (words.size() == 2) {
                current = lower_case(words[1]);
                found = found || current == section;
            } else if (line.command == ".endl") {
                current.clear();
            } else if (current != section || line.command == ".end") {
                continue;
            } else if (words.size() == 3) {
                read_file(folder / unquoted(words[1]), lower_case(unquoted(words[2])), {file, line.number},
                          depth + 1);
            } else if (line.command == ".include" || line.command == ".inc") {
                const std::string name{trimmed(std::string_view{line.text}.substr(line.command.size()))};
                read_file(folder / unquoted(name), "", {file, line.number}, depth + 1);
            } else {
                take(line.command, {lower_case(line.text), {file, line.number}});
            }
        }
        return found;
    }

    void finish() const {
        if (open_.size() > 1 && !open_.back()->commented) {
            throw InputError(open_.back()->place,
                             "subcircuit " + open_.back()->name + " never ends; add .ends");
        }
    }

private:
    void take(const std::string& command, Statement statement) {
        Block& block = *open_.back();
        const std::string_view rest = trimmed(std::string_view{statement.text}.substr(command.size()));
        const Place& place = statement.place;
        if (command == ".if") ++conditions_;
        if (command == ".endif") --conditions_;
        if (conditions_ > 0 && (command == ".param" || command == ".model" || command == ".subckt")) {
            throw InputError(place,
                             "only elements may stand between .if and .endif; choose a value with "
                             "\"condition ? a : b\" instead");
        }

        if (command == ".subckt" || command == "**.subckt") {
            open(rest, place, command != ".subckt");
        } else if (command == ".ends" || command == "**.ends") {
            if (open_.size() > 1 && block.commented == (command != ".ends")) {
                open_.pop_back();
            } else if (command == ".ends") {
                throw InputError(place, "this .ends closes no .subckt; remove it");
            }
        } else if (command == ".param" || command == ".params") {
            define(block, rest, place);
        } else if (command == ".func") {
            define_function(block, rest, place);
        } else if (command == ".model") {
            define_model(block, rest, place);
        } else if (command == ".global") {
            for (const std::string& node : split_words(rest)) library_.globals.insert(node);
        } else if (command == ".option" || command == ".options" || command == ".opt") {
            for (const Assignment& option : split_fields(rest).assignments) {
                const std::vector<std::string> value = split_words(option.expression);
                if (option.name == "scale" && !value.empty()) library_.scale = {value[0], place};
            }
        } else if (command == ".anamo") {
            annotate(block, rest, place);
        } else if (!command.starts_with('.') || command == ".if" || command == ".elseif" ||
                   command == ".else" || command == ".endif" || command == ".nodeset" || command == ".ic") {
            block.statements.push_back(std::move(statement));
        } else if (strict_ && !is_bench_command(command)) {
            throw InputError(place, command + " is not a command that a cell can use; correct or remove it");
        }
    }

    void open(std::string_view text, const Place& place, bool commented) {
        Fields fields = split_fields(text);
        if (fields.words.empty()) throw InputError(place, ".subckt needs a name and pins");
        if (open_.size() > max_definition_depth) {
            throw InputError(place,
                             "subcircuits are defined too deep within each other; is an .ends missing?");
        }
        auto block = std::make_unique<Block>();
        block->name = fields.words[0];
        block->place = place;
        block->commented = commented;
        block->pins.assign(fields.words.begin() + 1, fields.words.end());
        for (const Assignment& parameter : fields.assignments) {
            block->header_parameters.push_back(parameter.name);
            block->parameters[parameter.name] = {parameter.expression, place};
        }
        // What an xschem export defines inside its commented subcircuit is global to ngspice.
        Block& owner = open_.back()->commented ? library_.top : *open_.back();
        std::unique_ptr<Block>& slot = owner.subcircuits[block->name];
        open_.push_back(block.get());
        if (!slot) {
            slot = std::move(block);
        } else if (strict_ && slot->place.text() != place.text()) {
            throw InputError(place, fmt::format("subcircuit {} is already defined at {}; rename one",
                                                slot->name, slot->place.text()));
        } else {
            repeated_.push_back(std::move(block));  // ngspice keeps the first too.
        }
    }

    void define(Block& block, std::string_view text, const Place& place) const {
        const Fields fields = split_fields(text);
        if (strict_ && !fields.words.empty()) {
            throw InputError(place, fmt::format("write .param {}=VALUE", fields.words[0]));
        }
        for (const Assignment& parameter : fields.assignments) {
            if (parameter.name.ends_with(')')) {
                define_function(block, parameter.name + parameter.expression, place);
            } else {
                block.parameters[parameter.name] = {parameter.expression, place};
            }
        }
    }

    static void define_function(Block& block, std::string_view text, const Place& place) {
        const std::size_t open = text.find('(');
        const std::size_t close = text.find(')');
        if (close == std::string_view::npos || open > close) {
            throw InputError(place, "write .func NAME(ARGUMENTS) {EXPRESSION}");
        }
        std::string_view body = trimmed(text.substr(close + 1));
        if (body.starts_with('=')) body.remove_prefix(1);
        block.functions[std::string{trimmed(text.substr(0, open))}] = {
            std::string{body}, place, split_words(text.substr(open + 1, close - open - 1))};
    }

    static void define_model(Block& block, std::string_view text, const Place& place) {
        std::string name = first_word(text);
        text = trimmed(text.substr(name.size()));
        const std::string type = first_word(text);
        if (type.empty()) throw InputError(place, ".model needs a name and a type");
        text = trimmed(text.substr(type.size()));
        if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
        const std::size_t dot = name.find_last_not_of("0123456789");
        if (dot != std::string::npos && name[dot] == '.') name.resize(dot);
        block.models[name].push_back({type, split_fields(text).assignments, place});
    }

    void annotate(Block& block, std::string_view text, const Place& place) const {
        const std::vector<std::string> words = split_words(text);
        if (words.size() < 2 || open_.size() == 1) {
            throw InputError(place,
                             "write \"* anamo: REGION TRANSISTOR...\" inside the transistors' subcircuit");
        }
        for (std::size_t i = 1; i < words.size(); ++i) block.annotations[words[i]] = {words[0], place};
    }

    Library& library_;
    bool strict_;
    std::vector<Block*> open_;
    std::vector<std::unique_ptr<Block>> repeated_;
    std::map<std::string, std::vector<Line>> files_;
    int includes_ = 0;
    int conditions_ = 0;
};

}  // namespace

Library Library::from_netlist(const fs::path& file) {
    Library library;
    library.top.place = {file.lexically_normal().string()};
    Reader reader{library, true};
    reader.read_file(file, "", {}, 0);
    reader.finish();
    return library;
}

Library Library::from_models(const std::string& lines, const fs::path& folder, const Place& place) {
    Library library;
    library.top.place = place;
    library.hash = sha256(lines);
    std::vector<Line> logical = logical_lines(lines);
    for (Line& line : logical) line.number = place.line;
    Reader reader{library, false};
    reader.read_lines(logical, place.file, folder, "", 0);
    reader.finish();
    return library;
}

}  // namespace anamo
