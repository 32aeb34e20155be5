#pragma once
// Whether a point passes, which limit decides that, and which point a study's verdict names.
// docs/yield.md gives the rules.
#include <optional>
#include <string>
#include <vector>

#include "study/results/summary.hpp"

namespace anamo {

enum class Standing { fail, unsettled, pass };

/// As JSON has it.
const char* standing_name(Standing standing);

/// One limit, over all the sites at which it holds. It points into the point's summary.
struct JudgedLimit {
    Limit limit;
    std::vector<const LimitResult*> results{};
    const LimitResult* best = nullptr;  ///< By the mean over dies, as is the next.
    const LimitResult* worst = nullptr;
    const LimitResult* critical = nullptr;  ///< Where fewest chips pass, and of those the worst.
    Standing standing = Standing::pass;

    /// The model gives no such figure, as ideal cells give no power.
    bool lacks_model() const { return !worst->values.mean && !limit.measure->why_missing.empty(); }
    /// It holds at the low end of a range of power, but not at the high end.
    bool depends_on_power_range() const;
};

struct Judgement {
    /// What decides it, where the yield alone would give a pass.
    enum class Ground { yield, too_slow, no_model, power_range, old_release };

    Standing standing = Standing::unsettled;
    Ground ground = Ground::yield;
    std::vector<JudgedLimit> limits;  ///< The one that decides, or has the least margin, comes first.
};

/// Of a point that has no error.
Judgement judgement_of(const PointSummary& point);

/// The 95 % interval of a mean that the verdict goes by. Release 0.1.0's covers the dies alone.
std::optional<Interval> judged_interval(const PointSummary& point, const Statistic& values);

/// Where the measure's mean is worst. Null if it has no limit.
const LimitResult* worst_result(const PointSummary& point, const Measure& measure);

/// A clip whose frame rate the design does not reach. Null if there is none, or spec.frame_rate says what is
/// enough.
const ClipSummary* clip_too_fast_for(const PointSummary& point);

/// With or without a CNN to guide it.
bool searches_digitally(const PointSummary& point);

/// Equal for points that differ only in corner, temperature or seed, which no designer can choose.
std::string design_of(const PointSummary& point);

/// Each design counts as its worst point. An array goes before a digital engine, and only those with the
/// first one's baseline are ranked. Of those that pass, it is the one with the least power; else the nearest.
const PointSummary& named_point(const Summary& summary);

}  // namespace anamo
