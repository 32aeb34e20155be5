#pragma once
#include <array>
#include <set>
#include <string>
#include <vector>

#include "study/optimize/search.hpp"
#include "study/plan/study.hpp"

namespace anamo {

/// A numeric study key that the optimizer may move between two bounds.
struct FreeKey {
    std::string key;
    std::string unit;
    double low = 0;  ///< In SI units, as is `high`.
    double high = 0;
    bool whole = false;

    /// The value at `place`, from 0 to 1 between the bounds: on a log scale where both are positive, and
    /// rounded to a figure that a person would write.
    double value_at(double place) const;
    double place_of(double value) const;
    std::string text(double value) const;
};

/// A study key that takes one of the listed values.
struct ChoiceKey {
    struct Option {
        std::string text;
        Json value;  ///< In SI units; as it was written if no design can have it.
    };
    std::string key;
    std::string unit;
    std::vector<Option> options;
};

/// An option for each choice. Without choices there is one combination.
struct Combination {
    std::vector<std::size_t> picks;
    std::set<std::string> idle{};  ///< The free and chosen keys that have no effect in it. They are not set.
    std::string reason{};          ///< Why the study refuses it, if so.
};

struct Design {
    std::size_t combination = 0;
    std::vector<double> values{};  ///< Of the free keys, the idle ones too.

    bool operator==(const Design&) const = default;
};

enum class Objective { power, area, front };
inline constexpr std::array kObjectiveNames{"power", "area", "front"};

/// A study with its [optimize] table, read and checked.
class SizingProblem {
public:
    explicit SizingProblem(const Settings& settings);

    /// The study with a value for each free and chosen key.
    Settings settings_at(const Design& design) const;
    /// The keys that the design sets, the chosen ones first.
    struct Assignment {
        std::string key;
        std::string text;
        Json value;
    };
    std::vector<Assignment> assignments(const Design& design) const;
    /// "array.readout = adc, cells.mirror.size = 5.76 um". A design with no values gives its choices alone.
    std::string label(const Design& design) const;

    /// The combinations that the study does not refuse, in the order of `space()`.
    std::vector<std::size_t> buildable() const;
    SearchSpace space() const;
    /// `place` has a coordinate from 0 to 1 for each free key that is not idle.
    Design design_at(std::size_t combination, const std::vector<double>& place) const;
    std::vector<double> place_of(const Design& design) const;

    const Measure& lead() const { return *lead_limit.measure; }

    Settings study;  ///< Without [optimize], and with one baseline for all designs.
    std::vector<FreeKey> free;
    std::vector<ChoiceKey> choices;
    std::vector<Combination> combinations;  ///< Of those that differ only in idle keys, the first.
    std::shared_ptr<const Point> first;     ///< A design that can be built; it gives what all designs share.
    Limit lead_limit{};                     ///< The first of the spec, against which the trade-off is drawn.
    Objective objective = Objective::power;
    double yield = 0;
    int dies = 12;  ///< For each design of the search.
    int evaluations = 0;
    std::string hash;  ///< Of all settings.
    /// Why a key has no effect in any design, by key.
    std::map<std::string, std::string> without_effect;
    std::vector<std::string> warnings;

private:
    class Reader;
    Settings written_;  ///< With [optimize], whose lists hold the options.
};

}  // namespace anamo
