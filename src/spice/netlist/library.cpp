#include "spice/netlist/library.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/files.hpp"
#include "core/hash.hpp"
#include "spice/netlist/lines.hpp"

namespace anamo {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxIncludeDepth = 64;
constexpr int kMaxIncludes = 10'000;
constexpr std::size_t kMaxDefinitionDepth = 100;  ///< More than includes, so that a cycle is named as one.
constexpr std::size_t kMaxFileBytes = std::size_t{256} << 20;
constexpr std::ptrdiff_t kMaxFileLines = 10'000'000;
constexpr std::size_t kMaxLibraryMebibytes = 512;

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

void require_file(const fs::path& file, const Place& from, bool may_be_pdk) {
    std::error_code error;
    if (fs::is_regular_file(file, error)) return;
    if (fs::exists(file, error))
        throw InputError(from, file.string() + " is a folder, pipe or device; name a plain file");
    throw InputError(from, fmt::format("there is no file {}; correct the path{}", file.string(),
                                       may_be_pdk ? ", or remove the line if it names a PDK's models, which "
                                                    "the process supplies"
                                                  : ""));
}

class LibraryReader {
public:
    LibraryReader(Library& library, bool strict) : library_{library}, strict_{strict}, open_{&library.top} {}

    void read_file(const fs::path& file, const std::string& section, const Place& from, int depth) {
        if (depth > kMaxIncludeDepth || ++includes_ > kMaxIncludes) {
            throw InputError(from,
                             fmt::format("includes go more than {} deep or number more than {}; does {} "
                                         "include itself?",
                                         kMaxIncludeDepth, kMaxIncludes, file.filename().string()));
        }
        require_file(file, from, strict_ && depth > 0);
        auto [cached, fresh] = files_.try_emplace(file.lexically_normal().string());
        if (fresh) {
            const std::string text = read_text_file(file, kMaxFileBytes);
            if (std::ranges::count(text, '\n') > kMaxFileLines)
                throw InputError({file.string()},
                                 fmt::format("has more than the limit of {} lines", kMaxFileLines));
            spend(text.size(), from);
            library_.hash = sha256(library_.hash + text);
            library_.file_names.insert(file.filename().string());
            cached->second = logical_lines(text);
        }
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
            const std::vector<std::string> words =
                line.command == ".lib" ? split_words(line.text) : std::vector<std::string>{};
            // ngspice knows these two by their first letters.
            if (in_control || line.command.starts_with(".control")) {
                in_control = !line.command.starts_with(".endc");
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
                spend(sizeof(Statement) + file.size() + line.text.size(), {file, line.number});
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
    /// A few small files that each include the next several times would fill any memory.
    void spend(std::size_t bytes, const Place& place) {
        if ((bytes_ += bytes) <= kMaxLibraryMebibytes << 20) return;
        throw InputError(place, fmt::format("with its includes, the netlist passes the limit of {} MiB",
                                            kMaxLibraryMebibytes));
    }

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
        if (open_.size() > kMaxDefinitionDepth) {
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
        const bool binned = dot != std::string::npos && name[dot] == '.';
        if (binned) name.resize(dot);
        block.models[name].push_back({type, split_fields(text).assignments, place, binned});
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
    std::map<std::string, std::vector<NetlistLine>> files_;
    std::size_t bytes_ = 0;
    int includes_ = 0;
    int conditions_ = 0;
};

}  // namespace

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
