#pragma once
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "mc/samples.hpp"

namespace anamo {

/// What one measure must stay within.
struct Limit {
    const Measure* measure;
    double bound;  ///< Of the measure itself, even where the key gives its negative.

    /// From the value of its key.
    static Limit stated(const Measure& measure, double value) {
        return {&measure, measure.limit.negated ? -value : value};
    }

    /// No footage could show that a chip never errs, so a limit of no errors is for this very footage.
    bool is_counted() const { return measure->never_negative && !measure->less_is_worse && bound <= 0; }
    bool holds(std::optional<double> value) const;
    /// How far a value is past the bound, relative to that. At most zero where the limit holds.
    double excess(double value) const;
};

/// The [spec] keys.
struct Spec {
    std::vector<Limit> shared{};                ///< Those of [spec] itself.
    std::vector<std::vector<Limit>> by_clip{};  ///< What a die must meet on each clip, at every condition.
    std::optional<double> yield{};              ///< The target, from 0 to 1.
    bool stop_early = true;                     ///< Once the yield is settled against the target.
    int sobol_replicates = 0;  ///< Of the dies that are judged; 0 where they are independent.

    const std::vector<Limit>& on(std::size_t clip) const { return by_clip.empty() ? shared : by_clip[clip]; }
    bool may_stop() const { return yield && stop_early; }
    /// The keys of the limits that a record on that clip misses.
    std::vector<std::string> missed(const Record& record, std::size_t clip) const;
};

/// The limits are in the order of `measures`. `defaults` hold unless their keys are set.
Spec read_spec(Settings& settings, const Measures& measures, const std::vector<Limit>& defaults,
               const std::vector<std::string>& clip_names);

}  // namespace anamo
