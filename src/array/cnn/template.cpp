#include "array/cnn/template.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/files.hpp"
#include "core/quantity.hpp"
#include "core/settings.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr double kMostWeight = 100;
constexpr double kLeastWeight = 1e-4;
constexpr double kMostDuration = 1e4;
constexpr std::size_t kMostSteps = 64;

/// Reads one step. A key that its table lacks comes from the top of the file.
class StepReader {
public:
    StepReader(Settings& settings, const std::string& table)
        : settings_{settings}, prefix_{table.empty() ? "" : table + "."} {}

    CnnTemplate read() {
        CnnTemplate step;
        step.model = pick("model", step.model, {"continuous", "full-range", "high-gain", "discrete"});
        step.neighbourhood = static_cast<int>(settings_.integer(key("neighbourhood"), 1, 1, kCnnReach));
        if (step.neighbourhood == 2) settings_.refuse(key("neighbourhood"), "must be 1 or 3");
        step.a = matrix(key("a"), step.neighbourhood);
        step.b = matrix(key("b"), step.neighbourhood);
        step.z = weight(key("z"), settings_.text(key("z"), "0"));
        step.border = pick("border", step.border, {"fixed", "zero-flux", "periodic"});
        if (settings_.has(key("border_value")) && step.border == CnnBorder::fixed) {
            step.border_value = step.model == CnnModel::high_gain
                                    ? static_cast<double>(settings_.integer(key("border_value"), 0, 0, 1))
                                    : settings_.number(key("border_value"), 0, -1, 1);
        }
        step.start = pick("initial", step.start, {"input", "marker", "zero", "black", "white"});
        if (settings_.has(key("duration"))) {
            step.duration = step.binary_output()
                                ? static_cast<double>(settings_.integer(key("duration"), 1, 1,
                                                                        static_cast<int>(kMostDuration)))
                                : settings_.number(key("duration"), 1, 0, kMostDuration);
        }
        step.mirrors = pick("mirrors", step.mirrors, {"own", "shift", "average"});
        check_mirrors(step);
        return step;
    }

private:
    bool has(const std::string& name) const { return settings_.has(name) || settings_.has(name + ".1"); }
    std::string key(const std::string& name) const { return has(prefix_ + name) ? prefix_ + name : name; }

    /// `names` are in the enumeration's order.
    template <class Choice>
    Choice pick(const std::string& name, Choice fallback, const std::vector<std::string>& names) {
        const std::string chosen =
            settings_.choice(key(name), names[static_cast<std::size_t>(fallback)], names);
        return static_cast<Choice>(std::find(names.begin(), names.end(), chosen) - names.begin());
    }

    /// A number, or a fraction such as "1/9".
    double weight(const std::string& name, const std::string& text) const {
        const std::size_t slash = text.find('/');
        double value = 0;
        try {
            value = parse_quantity(text.substr(0, slash), "").si;
            if (slash != std::string::npos) value /= parse_quantity(text.substr(slash + 1), "").si;
        } catch (const InputError& error) {
            settings_.refuse(name, fmt::format("has \"{}\", which is neither a number nor a fraction such as "
                                               "\"1/9\": {}",
                                               text, error.what()));
        }
        if (value != 0 && !(std::abs(value) >= kLeastWeight && std::abs(value) <= kMostWeight)) {
            settings_.refuse(
                name, fmt::format("has {}, but a weight must be 0 or have a magnitude from {} to {}", text,
                                  kLeastWeight, kMostWeight));
        }
        return value;
    }

    std::vector<Tap> matrix(const std::string& name, int stride) {
        const std::string form = "three rows of three weights, as in [[0, 1, 0], [1, 0, 1], [0, 1, 0]]";
        if (!has(name)) return {};
        if (settings_.has(name) && settings_.texts(name, {}) == std::vector<std::string>{"0"}) return {};
        if (settings_.names_in(name).size() != 3) settings_.refuse(name, "must be " + form);
        std::vector<Tap> taps;
        for (int y = -1; y <= 1; ++y) {
            const std::string row_key = fmt::format("{}.{}", name, y + 2);
            const std::vector<std::string> row = settings_.texts(row_key, {});
            if (row.size() != 3) {
                throw InputError(
                    settings_.place(row_key),
                    fmt::format("row {} of {} has {} weights; write {}", y + 2, name, row.size(), form));
            }
            for (int x = -1; x <= 1; ++x) {
                const double value = weight(row_key, row[x + 1]);
                if (value != 0) taps.push_back({{stride * x, stride * y}, value});
            }
        }
        return taps;
    }

    void check_mirrors(const CnnTemplate& step) const {
        if (step.mirrors == CnnMirrors::own) return;
        const auto refuse = [&](const char* why) {
            settings_.refuse(key("mirrors"), fmt::format("names outputs of the motion array, which {}", why));
        };
        if (step.binary_output()) refuse("serve only the continuous and full-range models");
        if (!step.a.empty() || step.z != 0) refuse("have neither a nor z");
        if (step.mirrors == CnnMirrors::shift) {
            if (step.b.size() != 1 || step.b[0].weight != 1 || step.b[0].from == Offset{})
                refuse("take one weight of 1, off the centre");
        } else if (std::any_of(step.b.begin(), step.b.end(),
                               [](const Tap& tap) { return tap.weight < 0 || tap.weight > 1; })) {
            refuse("take weights from 0 to 1");
        }
    }

    Settings& settings_;
    std::string prefix_;
};

std::filesystem::path template_folder() { return data_directory() / "templates"; }

}  // namespace

bool CnnProgram::binary() const {
    return std::all_of(steps.begin(), steps.end(),
                       [](const CnnTemplate& step) { return step.model == CnnModel::high_gain; });
}

bool CnnProgram::takes_marker() const {
    return std::any_of(steps.begin(), steps.end(),
                       [](const CnnTemplate& step) { return step.start == CnnStart::marker; });
}

bool CnnProgram::uses_motion_array() const {
    return std::any_of(steps.begin(), steps.end(),
                       [](const CnnTemplate& step) { return step.mirrors != CnnMirrors::own; });
}

std::string CnnProgram::fingerprint() const {
    std::string text = fmt::format("{} {}", name, repeat);
    for (const CnnTemplate& step : steps) {
        text += fmt::format("\n{} {} {} {} {} {} {}", static_cast<int>(step.model), step.z,
                            static_cast<int>(step.border), step.border_value, static_cast<int>(step.start),
                            step.duration.value_or(-1), static_cast<int>(step.mirrors));
        for (const Tap& tap : step.a) text += fmt::format(" a {} {} {}", tap.from.x, tap.from.y, tap.weight);
        for (const Tap& tap : step.b) text += fmt::format(" b {} {} {}", tap.from.x, tap.from.y, tap.weight);
    }
    return text;
}

CnnProgram read_program(const std::filesystem::path& file) {
    Settings settings = Settings::from_file(file);
    CnnProgram program;
    program.name = file.stem().string();
    settings.integer("format", 1, 1, 1);
    const std::vector<std::string> tables = settings.texts("steps", {""});
    if (tables.empty() || tables.size() > kMostSteps)
        settings.refuse("steps", fmt::format("must name from 1 to {} tables", kMostSteps));
    for (const std::string& table : tables) {
        if (!table.empty() && settings.names_in(table).empty()) {
            settings.refuse("steps", fmt::format("names \"{}\", but the file has no such table{}", table,
                                                 did_you_mean(table, settings.names_in(""))));
        }
        program.steps.push_back(StepReader{settings, table}.read());
    }
    program.repeat = settings.flag("repeat", false);
    if (program.repeat && !program.binary())
        settings.refuse("repeat", "needs the high-gain model in every step");
    // First, since weights are most often missing because their key is misspelt.
    settings.refuse_unread();
    for (std::size_t i = 0; i < tables.size(); ++i) {
        if (!program.steps[i].a.empty() || !program.steps[i].b.empty()) continue;
        settings.refuse(tables[i].empty() ? "b" : tables[i] + ".b",
                        "has no weights, and neither has a; a template needs one of them");
    }
    return program;
}

CnnProgram shipped_program(const std::string& name) {
    return read_program(template_folder() / (name + ".toml"));
}

CnnProgram find_program(const std::string& name_or_file) {
    const std::vector<std::string> names = shipped_program_names();
    if (std::binary_search(names.begin(), names.end(), name_or_file)) return shipped_program(name_or_file);
    std::error_code ignored;
    if (name_or_file.find_first_of("./") != std::string::npos ||
        std::filesystem::exists(name_or_file, ignored))
        return read_program(name_or_file);
    throw InputError(fmt::format("the template \"{}\" is neither a file nor one of {}{}", name_or_file,
                                 join(names), did_you_mean(name_or_file, names)));
}

std::vector<std::string> shipped_program_names() { return shipped_names("templates", ".toml"); }

}  // namespace anamo
