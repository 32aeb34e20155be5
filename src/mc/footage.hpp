#pragma once
// Parts a measure's spread over dies into what is each chip's own and what belongs to the footage.
// docs/findings/statistics.md derives the formulas.
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "mc/samples.hpp"
#include "mc/statistics.hpp"

namespace anamo {

/// Cuts a run of frames into up to eight segments of nearly equal length. From four frames on, pairs stay
/// together.
class Segments {
public:
    explicit Segments(std::int64_t frames);

    std::size_t count() const { return static_cast<std::size_t>(count_); }
    /// Frames count from 0.
    std::size_t of(std::int64_t frame) const {
        return static_cast<std::size_t>(frame / step_ * count_ / steps_);
    }
    bool ends_with(std::int64_t frame) const { return frame + 1 == frames_ || of(frame + 1) != of(frame); }

private:
    std::int64_t frames_;
    std::int64_t step_;
    std::int64_t steps_;
    std::int64_t count_;
};

/// One measure over the dies, each with its mean over the clips.
struct Statistic {
    std::optional<double> mean;
    std::optional<double> sigma;
    std::optional<Interval> ci95;  ///< Of the mean on this very footage.
    std::optional<Interval> range;
    std::optional<double> chip_sigma;  ///< Its square and the next one's sum to sigma's.
    std::optional<double> scatter_sigma;
    std::optional<Interval> chip_sigma_ci95;
    std::optional<Interval> ci95_with_footage;  ///< Of the mean on other footage of the same kinds.
    std::size_t undefined_dies = 0;
    std::string reason;  ///< Why any of these is missing.
};

/// Takes one measure die by die.
class DieSeries {
public:
    /// Each clip stands for a kind of footage, and counts equally.
    explicit DieSeries(std::size_t clips) : clips_(clips) {}

    /// `readings` are by clip, and `value` is their mean.
    void add(double value, std::span<const Reading> readings);
    void add_undefined() { values_.emplace_back(); }
    const std::vector<std::optional<double>>& values() const { return values_; }

    /// Unless `drawn`, the one value is exact on this footage.
    Statistic statistic(bool drawn, int sobol_replicates) const;

    /// How far other footage could move the mean of these dies, but for a chance of `tail`. Nothing where the
    /// footage is too short to tell.
    std::optional<double> footage_margin(double tail) const;

    /// chip_sigma over sigma, with its 95 % interval.
    struct OwnShare {
        double value = 1;
        Interval ci95{0, 1};
    };
    OwnShare own_share() const;

private:
    struct Variance {
        double value = 0;
        double degrees = 0;
    };

    /// The mean and variance over dies of each segment, or of each region, of one clip.
    class Parts {
    public:
        void add(const std::vector<double>& deviations);
        /// Of a die's value about its own expected one.
        std::optional<Variance> scatter() const;
        /// The same, where a part's scatter spills into the next one's.
        std::optional<Variance> scatter_with_neighbours() const;
        /// Of the mean over dies, as the parts differ.
        std::optional<Variance> common() const;

    private:
        bool varies_ = false;
        double dies_ = 0;
        std::vector<double> means_;
        double squares_ = 0;
        double neighbour_products_ = 0;  ///< The last part counts as the first one's neighbour.
    };

    struct ClipParts {
        Parts segments;
        Parts regions;
    };

    using Estimate = std::optional<Variance> (Parts::*)() const;
    std::optional<Variance> over_clips(Parts ClipParts::*parts, Estimate estimate) const;
    /// By regions where there are some, and by segments. The first is the estimate.
    std::vector<std::optional<Variance>> scatters() const;
    std::optional<Variance> total() const;
    void split_sigma(Statistic& statistic) const;

    std::vector<ClipParts> clips_;
    bool has_regions_ = false;
    std::vector<std::optional<double>> values_;
};

}  // namespace anamo
