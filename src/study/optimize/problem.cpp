#include "study/optimize/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/hash.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr std::size_t kMostKeys = 8;
constexpr std::size_t kMostCombinations = 256;
constexpr std::int64_t kMostEvaluations = 10'000;
constexpr const char* kFree = "optimize.free.";
constexpr const char* kChoices = "optimize.choices.";
constexpr const char* kSupplies = "conditions.supplies";
constexpr const char* kFreeExample = R"(as in "cells.mirror.size" = ["2um", "12um"] under [optimize.free])";
constexpr const char* kChoiceExample =
    R"(as in "array.readout" = ["minimum", "adc"] under [optimize.choices])";

/// The keys under `prefix`, without it.
std::vector<std::string> keys_under(const Settings& settings, const std::string& prefix) {
    std::vector<std::string> keys;
    for (const std::string& name : settings.names_in(prefix.substr(0, prefix.size() - 1))) {
        if (settings.has(prefix + name)) keys.push_back(name);
        for (const std::string& inner : keys_under(settings, prefix + name + "."))
            keys.push_back(fmt::format("{}.{}", name, inner));
    }
    return keys;
}

void refuse_unknown_keys(const Settings& settings) {
    const std::vector<std::string> known{"objective", "dies", "evaluations", "free", "choices"};
    for (const std::string& name : settings.names_in("optimize")) {
        if (std::ranges::count(known, name) == 0)
            settings.refuse("optimize." + name, "is unknown; the keys are " + join(known));
    }
    for (const char* table : {"optimize.free", "optimize.choices"}) {
        if (settings.has(table)) settings.refuse(table, fmt::format("must be a table: [{}]", table));
    }
    if (!settings.names_in("sweep").empty())
        settings.refuse("sweep", "has no place in a search for one design; use [optimize.choices]");
}

/// A search would pick the easiest test, not the best design.
void refuse_key_of_the_test(const Settings& settings, const std::string& entry, const std::string& key) {
    if (key == "supply" || key == "process.supply" || key == "conditions.supply")
        settings.refuse(entry, fmt::format(R"(is no key of a study; the supply is "{}")", kSupplies));
    for (const char* name :
         {"task", "seed", "dies", "video", "encoder", "baseline", "spec", "templates", "conditions.corners",
          "conditions.temperatures", "digital.rivals", "sensitivity", "sweep", "optimize", "published"}) {
        if (key == name || key.starts_with(std::string{name} + "."))
            settings.refuse(entry, "is no part of the design, but of the test that all designs must share");
    }
}

const Settings::Resolved* find_setting(const Point& point, const std::string& key) {
    const auto found = std::ranges::find(point.settings, key, &Settings::Resolved::key);
    return found == point.settings.end() ? nullptr : &*found;
}

/// A list of one counts as its item.
const Json& lone_value(const Json& value) { return value.items().size() == 1 ? value.items()[0] : value; }
}  // namespace

/// Every value is read by the module that owns its key, so it is checked just as the key itself would be.
class SizingProblem::Reader {
public:
    Reader(SizingProblem& problem, Settings& own) : problem_{problem}, own_{own} {}

    void read() {
        const std::vector<std::string> free = keys_under(own_, kFree);
        const std::vector<std::string> chosen = keys_under(own_, kChoices);
        if (free.size() > kMostKeys || (free.empty() && chosen.empty())) {
            own_.refuse("optimize.free",
                        fmt::format("must give 1 to {} keys their bounds, {}, unless there are choices, {}",
                                    kMostKeys, kFreeExample, kChoiceExample));
        }
        problem_.combinations.emplace_back();
        for (const std::string& key : chosen) read_choice(key);
        for (const std::string& key : free) problem_.free.push_back(read_free_key(key));
        fix_baseline();
        for (std::size_t c = 0; c < problem_.combinations.size(); ++c) probe(c);
        if (!problem_.first) throw InputError(problem_.combinations.front().reason);
        for (const std::string& key : free) check_effect(key, true);
        for (const std::string& key : chosen) check_effect(key, false);
        warn_of_refused_options();
        warn_of_lost_supplies();
        merge_equal_combinations();
    }

    bool leaves_out_digital_area = false;

private:
    void read_choice(const std::string& key) {
        const std::string entry = kChoices + key;
        refuse_key_of_the_test(own_, entry, key);
        if (own_.has(kFree + key)) own_.refuse(entry, "is also under [optimize.free]; keep one of the two");
        const std::size_t count = own_.list_length(entry);
        if (count < 2) own_.refuse(entry, fmt::format("must list two or more values, {}", kChoiceExample));
        if (count * problem_.combinations.size() > kMostCombinations)
            own_.refuse(entry, fmt::format("takes the combinations past the limit of {}", kMostCombinations));
        ChoiceKey& choice = problem_.choices.emplace_back(ChoiceKey{.key = key, .unit = {}, .options = {}});
        for (std::size_t i = 0; i < count; ++i) {
            Settings one;
            one.set_to_item(key, own_, entry, i);
            if (!one.has(key)) own_.refuse(entry, "must list values, not tables");
            const std::string text = join(one.texts(key, {}));
            if (std::ranges::count(choice.options, text, &ChoiceKey::Option::text) > 0)
                own_.refuse(entry, fmt::format("lists {} twice", text));
            choice.options.push_back({text, Json(text)});
        }
        std::vector<Combination> longer;
        for (const Combination& shorter : problem_.combinations) {
            for (std::size_t i = 0; i < count; ++i) longer.emplace_back(shorter).picks.push_back(i);
        }
        problem_.combinations = std::move(longer);
    }

    /// The point of a design, less the optimizer's keys that it would refuse as being of no use to it.
    std::unique_ptr<Point> read_design(const Design& design, const std::function<void(Settings&)>& amend) {
        for (;;) {
            Settings settings = problem_.settings_at(design);
            amend(settings);
            try {
                return read_point(settings);
            } catch (const UnreadKey& fault) {
                const bool ours = own_.has(kFree + fault.key) || own_.has(kChoices + fault.key);
                if (!ours || !problem_.combinations[design.combination].idle.insert(fault.key).second) throw;
                unread_.try_emplace(fault.key, fault.what());
            }
        }
    }

    /// In the first combination that takes it.
    Settings::Resolved read_bound(const std::string& key, std::size_t index) {
        std::string first_fault;
        for (std::size_t c = 0; c < problem_.combinations.size(); ++c) {
            try {
                const std::unique_ptr<Point> point = read_design(
                    {c}, [&](Settings& settings) { settings.set_to_item(key, own_, kFree + key, index); });
                const Settings::Resolved* const setting = find_setting(*point, key);
                if (setting != nullptr) return *setting;
            } catch (const InputError& fault) {
                // The combination itself may be at fault, so a refusal that names the key says more.
                const auto names_key = [&](const std::string& text) {
                    return text.find(key) != std::string::npos;
                };
                if (first_fault.empty() || (!names_key(first_fault) && names_key(fault.what())))
                    first_fault = fault.what();
            }
        }
        if (!first_fault.empty()) throw InputError(first_fault);
        return {key, {}, {}};
    }

    FreeKey read_free_key(const std::string& key) {
        const std::string entry = kFree + key;
        refuse_key_of_the_test(own_, entry, key);
        if (own_.texts(entry, {}).size() != 2)
            own_.refuse(entry, fmt::format("must give two bounds, {}", kFreeExample));
        FreeKey free{key, ""};
        std::array<double, 2> bounds{};
        for (std::size_t i = 0; i < bounds.size(); ++i) {
            const Settings::Resolved setting = read_bound(key, i);
            const Json& value = lone_value(setting.value);
            if (!value.is_number())
                own_.refuse(entry, "is not a number, so it cannot be free; list it under [optimize.choices]");
            bounds.at(i) = value.number();
            if (free.unit.empty()) free.unit = setting.unit;
            free.whole = value.kind() == Json::Kind::integer;
        }
        free.low = std::ranges::min(bounds);
        free.high = std::ranges::max(bounds);
        if (free.low == free.high) own_.refuse(entry, "has equal bounds; set the key itself instead");
        return free;
    }

    /// The baseline would follow these keys, and a design that searches less would so seem to lose nothing.
    void fix_baseline() {
        Settings& study = problem_.study;
        if (!study.names_in("templates").empty()) return;
        const auto fix = [&](const std::string& name, const std::function<std::string(Settings)>& value) {
            const std::string key = "search." + name;
            if ((own_.has(kFree + key) || own_.has(kChoices + key)) && !study.has("baseline." + name))
                study.set_texts("baseline." + name, {value(study)}, "[optimize]");
        };
        fix("range", [&](const Settings&) {
            Settings own = own_;
            const std::string entry = own.has(kFree + std::string{"search.range"}) ? kFree : kChoices;
            return std::to_string(std::ranges::max(own.integers(entry + "search.range", {}, 1, 1023)));
        });
        fix("block",
            [](Settings own) { return own.text("search.block", std::to_string(SearchSettings{}.block)); });
        fix("reference", [](Settings own) { return own.text("search.reference", "original"); });
    }

    /// Reads the combination at its middle and at each bound, since a refusal or a key's use may depend on
    /// the numbers.
    void probe(std::size_t c) {
        Design middle{c};
        for (const FreeKey& key : problem_.free) middle.values.push_back(key.value_at(0.5));
        std::vector<Design> designs{middle};
        for (std::size_t i = 0; i < problem_.free.size(); ++i) {
            for (const double bound : {problem_.free[i].low, problem_.free[i].high})
                designs.emplace_back(middle).values[i] = bound;
        }
        Combination& combination = problem_.combinations[c];
        combination.idle.clear();
        std::optional<std::map<std::string, std::string>> unused;
        for (const Design& design : designs) {
            try {
                const std::shared_ptr<const Point> point = read_design(design, [](Settings&) {});
                if (!point->has_circuit()) {
                    problem_.settings_at(design).refuse(
                        "engine",
                        "must be \"analog\", or have a [segmentation]: a digital engine has no sizes");
                }
                if (!unused) unused = point->unused;
                std::erase_if(*unused, [&](const auto& each) { return !point->unused.contains(each.first); });
                take_from(point, combination);
            } catch (const InputError& fault) {
                if (combination.reason.empty()) combination.reason = fault.what();
            }
        }
        if (!unused) return combination.idle.clear();
        combination.reason.clear();
        for (const auto& [key, why] : *unused) {
            combination.idle.insert(key);
            why_unused_.try_emplace(key, why);
        }
    }

    void take_from(const std::shared_ptr<const Point>& point, const Combination& combination) {
        if (!problem_.first) problem_.first = point;
        const auto* const motion = dynamic_cast<const MotionPoint*>(point.get());
        if (motion != nullptr && !motion->logic && (motion->refinement || motion->digital))
            leaves_out_digital_area = true;
        for (std::size_t i = 0; i < problem_.choices.size(); ++i) {
            ChoiceKey& choice = problem_.choices[i];
            const Settings::Resolved* const setting = find_setting(*point, choice.key);
            if (setting == nullptr || combination.idle.contains(choice.key)) continue;
            choice.options[combination.picks[i]] = {value_text(*setting), lone_value(setting->value)};
            if (choice.unit.empty()) choice.unit = setting->unit;
        }
    }

    void check_effect(const std::string& key, bool is_free) {
        const auto uses = [&](const Combination& each) {
            return each.reason.empty() && !each.idle.contains(key);
        };
        if (std::ranges::any_of(problem_.combinations, uses)) return;
        // No design even reads it, so it is likely misspelt.
        if (!why_unused_.contains(key)) throw InputError(unread_.at(key));
        problem_.without_effect[key] = why_unused_.at(key);
        // Results name a value for every free key that some design reads.
        if (!is_free || unread_.contains(key)) return;
        for (Combination& each : problem_.combinations) each.idle.erase(key);
    }

    void warn_of_refused_options() {
        for (std::size_t i = 0; i < problem_.choices.size(); ++i) {
            const ChoiceKey& choice = problem_.choices[i];
            for (std::size_t pick = 0; pick < choice.options.size(); ++pick) {
                const auto has_it = [&](const Combination& each) { return each.picks[i] == pick; };
                const auto builds_it = [&](const Combination& each) {
                    return has_it(each) && each.reason.empty();
                };
                if (std::ranges::any_of(problem_.combinations, builds_it)) continue;
                problem_.warnings.push_back(fmt::format(
                    "no design with {} = {} can be built: {}", choice.key, choice.options[pick].text,
                    std::ranges::find_if(problem_.combinations, has_it)->reason));
            }
        }
    }

    void warn_of_lost_supplies() {
        const auto has_one_supply = [](const ChoiceKey& choice) {
            return choice.key == kSupplies && std::ranges::any_of(choice.options, [](const auto& option) {
                       return option.value.is_number();
                   });
        };
        if (problem_.study.list_length(kSupplies) < 2 ||
            !(own_.has(std::string{kFree} + kSupplies) ||
              std::ranges::any_of(problem_.choices, has_one_supply)))
            return;
        problem_.warnings.emplace_back(
            "one supply takes the place of the study's several, so no tolerance is checked; to keep one, "
            R"(choose among lists, as in "conditions.supplies" = [["1.8V", "2.2V"], ["2.25V", "2.75V"]])");
    }

    void merge_equal_combinations() {
        std::set<std::vector<std::optional<std::size_t>>> seen;
        std::vector<Combination> distinct;
        for (const Combination& each : problem_.combinations) {
            std::vector<std::optional<std::size_t>> picks(each.picks.begin(), each.picks.end());
            for (std::size_t i = 0; i < picks.size(); ++i) {
                if (each.idle.contains(problem_.choices[i].key)) picks[i].reset();
            }
            if (seen.insert(picks).second) distinct.push_back(each);
        }
        problem_.combinations = std::move(distinct);
    }

    SizingProblem& problem_;
    Settings& own_;
    std::map<std::string, std::string> unread_;  ///< The first refusal of each key as being unread.
    std::map<std::string, std::string> why_unused_;
};

double FreeKey::value_at(double place) const {
    if (place <= 0 || place >= 1) return place <= 0 ? low : high;
    const double exact = low > 0 ? low * std::pow(high / low, place) : low + place * (high - low);
    if (whole) return std::round(exact);
    const double scale = low > 0 ? std::min(exact, 3 * (high - low)) : high - low;
    const double grain = std::pow(10, std::floor(std::log10(scale)) - 2);
    // Through its text, so that the study file gives the very same number.
    return parse_quantity(text(std::clamp(grain * std::round(exact / grain), low, high)), unit).si;
}

double FreeKey::place_of(double value) const {
    return low > 0 ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

std::string FreeKey::text(double value) const {
    return unit.empty() ? fmt::format("{:.10g}", value) : format_si(value, unit, 10);
}

SizingProblem::SizingProblem(const Settings& settings) : study{settings.without_sweep()}, written_{settings} {
    Settings own = settings;
    refuse_unknown_keys(own);
    const std::vector<std::string> names{kObjectiveNames.begin(), kObjectiveNames.end()};
    objective = static_cast<Objective>(
        std::ranges::find(names, own.choice("optimize.objective", "power", names)) - names.begin());
    dies = static_cast<int>(own.integer("optimize.dies", dies, 4, 10'000));
    Reader reader{*this, own};
    reader.read();
    if (reader.leaves_out_digital_area && objective != Objective::power) {
        warnings.emplace_back(
            R"(the areas leave out the digital logic, which has one only with digital.energy = "simulated")");
    }
    const SearchSpace boxes = space();
    evaluations = static_cast<int>(own.integer("optimize.evaluations", static_cast<int>(boxes.usual_budget()),
                                               static_cast<int>(boxes.least_budget()), kMostEvaluations));

    if (!first->spec.yield)
        own.refuse("spec.yield", "must give the yield to size for, as in yield = \"90%\"");
    yield = first->spec.yield.value_or(0);
    lead_limit = *std::ranges::find_if(first->spec.shared,
                                       [](const Limit& each) { return !each.measure->plot.empty(); });
    std::string all = fingerprint(*first, {});
    for (const Settings::Resolved& setting : own.resolved()) all += setting.key + setting.value.dump();
    for (const ChoiceKey& choice : choices) {
        for (const ChoiceKey::Option& option : choice.options) all += choice.key + option.value.dump();
    }
    hash = sha256(all);
}

Settings SizingProblem::settings_at(const Design& design) const {
    const Combination& combination = combinations.at(design.combination);
    Settings settings = study;
    for (std::size_t i = 0; i < choices.size(); ++i) {
        if (!combination.idle.contains(choices[i].key))
            settings.set_to_item(choices[i].key, written_, kChoices + choices[i].key, combination.picks[i]);
    }
    for (std::size_t i = 0; i < design.values.size(); ++i) {
        if (!combination.idle.contains(free[i].key))
            settings.set_texts(free[i].key, {free[i].text(design.values[i])}, "[optimize.free]");
    }
    return settings;
}

std::vector<SizingProblem::Assignment> SizingProblem::assignments(const Design& design) const {
    const Combination& combination = combinations.at(design.combination);
    std::vector<Assignment> all;
    for (std::size_t i = 0; i < choices.size(); ++i) {
        const ChoiceKey::Option& option = choices[i].options[combination.picks[i]];
        all.push_back({choices[i].key, option.text, option.value});
    }
    for (std::size_t i = 0; i < design.values.size(); ++i)
        all.push_back({free[i].key, free[i].text(design.values[i]), Json(design.values[i])});
    std::erase_if(all, [&](const Assignment& each) { return combination.idle.contains(each.key); });
    return all;
}

std::string SizingProblem::label(const Design& design) const {
    std::vector<std::string> parts;
    for (const Assignment& each : assignments(design)) parts.push_back(each.key + " = " + each.text);
    return parts.empty() ? "the study as it is" : join(parts);
}

std::vector<std::size_t> SizingProblem::buildable() const {
    std::vector<std::size_t> numbers;
    for (std::size_t c = 0; c < combinations.size(); ++c) {
        if (combinations[c].reason.empty()) numbers.push_back(c);
    }
    return numbers;
}

SearchSpace SizingProblem::space() const {
    SearchSpace boxes{.dimensions = {}, .objectives = objective == Objective::front ? 2U : 1U};
    for (const std::size_t c : buildable()) {
        boxes.dimensions.push_back(std::ranges::count_if(
            free, [&](const FreeKey& key) { return !combinations[c].idle.contains(key.key); }));
    }
    return boxes;
}

Design SizingProblem::design_at(std::size_t combination, const std::vector<double>& place) const {
    Design design{combination};
    std::size_t axis = 0;
    for (const FreeKey& key : free)
        design.values.push_back(
            key.value_at(combinations[combination].idle.contains(key.key) ? 0.5 : place.at(axis++)));
    return design;
}

std::vector<double> SizingProblem::place_of(const Design& design) const {
    std::vector<double> place;
    for (std::size_t i = 0; i < free.size(); ++i) {
        if (!combinations[design.combination].idle.contains(free[i].key))
            place.push_back(free[i].place_of(design.values[i]));
    }
    return place;
}

}  // namespace anamo
