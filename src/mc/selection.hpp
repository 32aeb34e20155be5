#pragma once
// Figures over some of a design's samples, and the differences between two designs.
#include <optional>
#include <vector>

#include "mc/footage.hpp"
#include "mc/spec.hpp"

namespace anamo {

/// A series for each measure, of each die's mean over `sites`, which are clips at one condition. A die counts
/// only if it has a value on all of them.
class MeasuredDies {
public:
    MeasuredDies(const Samples& samples, const std::vector<Site>& sites, const Measures& measures);

    const DieSeries& series(std::size_t measure) const { return series_[measure]; }
    Statistic statistic(std::size_t measure, int sobol_replicates) const;

private:
    Measures measures_;
    bool drawn_;
    std::vector<DieSeries> series_;
    std::vector<std::string> reasons_;
};

/// A design's samples, and what they are judged by.
struct JudgedSamples {
    const Samples& samples;
    const Spec& spec;
};

struct MeanChange {
    double mean = 0;
    std::optional<Interval> ci95;  ///< On this very footage.
    std::optional<Interval> ci95_with_footage;
};

struct YieldChange {
    double value = 0;
    Interval ci95;
};

/// One design less another on the same clips, die by die. A design with no dies stands against each die of
/// the other.
class Pairing {
public:
    Pairing(JudgedSamples ours, JudgedSamples theirs);

    /// Those that both have.
    std::size_t dies() const { return dies_; }
    /// At the first condition. Nothing where no die has the measure on both sides.
    std::optional<MeanChange> mean(const Measure& measure) const;
    /// Of the dies that pass on this very footage.
    YieldChange yield() const;

private:
    JudgedSamples ours_;
    JudgedSamples theirs_;
    bool drawn_;
    std::size_t dies_;
    int replicates_;
};

}  // namespace anamo
