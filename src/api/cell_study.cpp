#include "api/cell_study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>
#include <set>

#include "array/model/describe.hpp"
#include "array/state.hpp"
#include "core/spelling.hpp"
#include "core/text.hpp"
#include "spice/process/conditions.hpp"

namespace anamo {
namespace {

Settings settings_for_role(Settings settings, const std::string& role) {
    const std::vector<std::string> known = cell_roles();
    if (std::find(known.begin(), known.end(), role) == known.end()) {
        throw InputError(fmt::format("there is no role \"{}\"; the roles are {}{}", role, join(known),
                                     did_you_mean(role, known)));
    }
    settings.set("engine=analog");
    if (role == "copier") settings.set("array.hops=copiers");
    if (role == "store" && !settings.has("array.rows") && !settings.has("array.columns"))
        settings.set("array.rows=16");
    if (role == "squarer") settings.set("search.criterion=ssd");
    if (is_converter_role(role)) settings.set(role == "dac" ? "array.input=dac" : "array.readout=" + role);
    return settings;
}

Settings with_ideal_cells(Settings settings, const std::vector<std::string>& tables) {
    for (const std::string& table : tables) {
        for (const char* polarity : {"", ".n", ".p"}) {
            const std::string key = fmt::format("cells.{}{}.circuit", table, polarity);
            if (*polarity == '\0' || settings.has(key)) settings.set(key + "=ideal");
        }
    }
    return settings;
}

/// A netlist of another cell that cannot be read is replaced, since it need not hold up this one. The mirror
/// never is: other cells take their sizes from it.
std::vector<MotionPoint> read_designs(const Settings& settings, const std::string& role,
                                      std::vector<std::string>& warnings) {
    try {
        return read_cell_designs(settings);
    } catch (const InputError& error) {
        std::vector<std::string> others{"squarer", "absolute", "memory", "average"};
        if (!is_converter_role(role)) others.insert(others.end(), {"dac", "adc", "minimum", "comparator"});
        std::erase(others, role);
        if (role == "minimum") std::erase(others, "memory");
        for (std::size_t i = 0; i <= others.size(); ++i) {
            try {
                auto points = read_cell_designs(
                    with_ideal_cells(settings, i < others.size() ? std::vector{others[i]} : others));
                warnings.push_back(fmt::format(
                    "{} here, since a study would stop at this: {}",
                    i < others.size() ? "cells." + others[i] + " is ideal" : "the other cells are ideal",
                    error.what()));
                return points;
            } catch (const InputError&) {
                continue;
            }
        }
        throw;
    }
}

/// Those that differ in a key that bears on a cell.
std::vector<MotionPoint> distinct_designs(std::vector<MotionPoint> points) {
    const std::vector<std::string> unused{"seed",        "dies",    "video.clips",        "video.frames",
                                          "video.start", "video.s", "video.pixel_format", "encoder.",
                                          "baseline.",   "spec.",   "sensitivity.",       "digital."};
    std::set<std::string> seen;
    std::erase_if(points,
                  [&](const MotionPoint& point) { return !seen.insert(fingerprint(point, unused)).second; });
    for (MotionPoint& point : points) {
        std::erase_if(point.swept, [&](const Settings::Resolved& setting) {
            return std::ranges::any_of(
                unused, [&](const std::string& start) { return setting.key.starts_with(start); });
        });
    }
    return points;
}

void add_descriptions(CellPoint& point, std::uint64_t seed, int dies) {
    // More would add time and nothing to the figures.
    constexpr int kMostDies = 2000;
    const CellExamination& found = point.found;
    for (const CellUse& use : found.uses) point.uses.push_back(describe_use(found.path.lab, use));
    if (!is_converter_role(point.role) || !found.faults.empty()) return;
    const auto describe = point.role == "dac"   ? describe_dac
                          : point.role == "adc" ? describe_adc
                                                : describe_minimum;
    point.converter = describe(found.path, seed, std::clamp(dies, 1, kMostDies));
}

/// With "#" for each number and its unit, but for those in a name such as m2.
std::string without_figures(const std::string& message) {
    std::string shape;
    const auto in_name = [&] { return !shape.empty() && shape.back() != ' ' && shape.back() != '('; };
    for (std::size_t at = 0; at < message.size();) {
        if (!is_digit(message[at]) || in_name()) {
            shape += message[at++];
            continue;
        }
        shape += '#';
        at = std::min(message.find_first_not_of("0123456789.e+-", at), message.size());
        if (message.compare(at, 3, " mV") == 0 || message.compare(at, 3, " uA") == 0 ||
            message.compare(at, 3, " nA") == 0)
            at += 3;
        else if (message.compare(at, 2, " V") == 0)
            at += 2;
    }
    return shape;
}

std::vector<std::string> merged_messages(
    const std::vector<CellPoint>& points,
    const std::function<std::vector<std::string>(const CellExamination&)>& messages_of) {
    struct Occurrences {
        std::string text;
        std::vector<std::string> labels{};
        bool alike = true;
    };
    std::vector<Occurrences> all;
    std::map<std::string, std::size_t> known;
    for (const CellPoint& point : points) {
        for (const std::string& message : messages_of(point.found)) {
            const auto entry =
                known.try_emplace(points.size() > 1 ? without_figures(message) : message, all.size());
            if (entry.second) all.push_back({message});
            Occurrences& same = all[entry.first->second];
            same.alike = same.alike && same.text == message;
            if (same.labels.empty() || same.labels.back() != point.label) same.labels.push_back(point.label);
        }
    }
    std::vector<std::string> texts;
    for (const Occurrences& same : all) {
        const std::size_t more = same.labels.size() - 1;
        const std::string others =
            more == 0 ? "" : fmt::format(" and likewise at {} more point{}", more, more > 1 ? "s" : "");
        const bool everywhere = same.alike && same.labels.size() == points.size();
        texts.push_back(everywhere ? same.text
                                   : fmt::format("at {}{}: {}", same.labels.front(), others, same.text));
    }
    return texts;
}

}  // namespace

std::vector<std::string> cell_roles() {
    return {"mirror", "average", "memory", "copier", "store", "absolute", "squarer", "dac", "adc", "minimum"};
}

CellStudy::CellStudy(const Settings& settings, std::string cell_role) : role{std::move(cell_role)} {
    designs = distinct_designs(read_designs(settings_for_role(settings, role), role, warnings));
}

std::vector<CellPoint> CellStudy::examine(ExaminationOptions options, RunObserver& observer) const {
    std::size_t count = 0;
    for (const MotionPoint& design : designs) count += design.conditions().size();
    observer.stage("Cell models", static_cast<std::int64_t>(count));
    std::vector<CellPoint> points;
    for (const MotionPoint& design : designs) {
        if (!design.analog) throw Failure("the study has no analog engine");
        options.frame_time = 1 / design.clips.front().frame_rate.value_or(Frequency{30});
        for (std::size_t k = 0; k < design.conditions().size(); ++k) {
            std::vector<std::string> label;
            if (designs.size() > 1) label.push_back(design.label());
            if (design.conditions().size() > 1) label.push_back(condition_label(design.conditions()[k]));
            points.push_back(
                {.role = role,
                 .label = join(label),
                 .swept = design.swept,
                 .found = examine_cell(design.analog->only_at(k).state().circuit, role, options)});
            add_descriptions(points.back(), design.seed, design.dies);
            observer.advance(1);
        }
    }
    return points;
}

std::vector<std::string> cell_warnings(const std::vector<CellPoint>& points) {
    return merged_messages(points, [](const CellExamination& found) { return found.warnings; });
}

std::vector<std::string> cell_errors(const std::vector<CellPoint>& points) {
    return merged_messages(points, [](const CellExamination& found) {
        std::vector<std::string> messages;
        messages.reserve(found.faults.size());
        for (const CellFault& fault : found.faults) messages.push_back(fault.message);
        return messages;
    });
}

const CellFault* first_cell_fault(const std::vector<CellPoint>& points) {
    for (const CellPoint& point : points) {
        if (!point.found.faults.empty()) return &point.found.faults.front();
    }
    return nullptr;
}

Json cell_study_json(const std::vector<CellPoint>& points, const std::vector<std::string>& warnings) {
    Json json = cell_point_json(points.front());
    if (const std::vector<std::string> errors = cell_errors(points); !errors.empty())
        json.set("error", errors.front());
    Json all = Json::array();
    for (const CellPoint& point : points) all.push(cell_point_json(point));
    return json.set("warnings", warnings).set("points", all);
}

}  // namespace anamo
