#pragma once
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "array/kernel/lanes.hpp"
#include "array/model/cost_model.hpp"
#include "cells/polynomial.hpp"

namespace anamo {

inline constexpr int kPixelDegree = 5;
inline constexpr int kMatchDegree = 6;
inline constexpr int kGroupDegree = 4;
inline constexpr int kRouteTerms = 4;
inline constexpr std::size_t kSampleRun = 32;

// Coefficients run from the lowest power up.
using RouteCurve = std::array<float, kRouteTerms>;  ///< From a reference pixel to where its route ends.
using GroupCurve = std::array<float, kGroupDegree + 1>;
using ReadoutCurve = std::array<float, Polynomial::kMaxDegree + 1>;

/// The rectifier, squarer and first average in one, less their rest: d x polynomial(d). Each power has a
/// coefficient for d >= 0 and one for d < 0.
using MatchCurve = std::array<std::array<float, 2>, kMatchDegree>;

constexpr int match_degree(CostModel model) { return model == CostModel::parabolas ? 2 : kMatchDegree; }

struct Limits {
    float low;
    float high;
};

/// The second average of one 3x3 group of a window.
struct GroupCoefficients {
    GroupCurve average;
    float rest;  ///< The sum of its cells'.
};
using BlockCoefficients = std::array<GroupCoefficients, 9>;

/// The polynomials of a rectangle of cells, from the top left one. Neighbours in a row lie side by side.
struct CellCurves {
    const float* first;
    std::ptrdiff_t power_stride;
    std::ptrdiff_t row_stride;
};

/// A D/A's output at code 0, and then what each bit adds.
using DacCurve = std::array<float, 9>;

/// The grey levels that are sent along the routes, and the cubic through what arrives.
struct RouteFit {
    std::array<float, kRouteTerms> levels;
    std::array<RouteCurve, kRouteTerms> shares;  ///< Of each level's error.
};

/// One step of a route, in a rectangle of cells. A row has all its values for the first level, `stride` later
/// those for the second, and so on. After the last step it has a RouteCurve for each cell instead.
struct HopJob {
    CellCurves curves;
    int width;  ///< It is rounded up to whole vectors.
    int height;
    const float* in;  ///< Null for a route's first step.
    float* out;
    std::ptrdiff_t stride;
    Limits limits;
    const RouteFit* fit;
    bool last;
    float shift;  ///< Taken off after the last step.
};

/// How one candidate's pixels come to the cells that match.
struct Arrival {
    int pixel;           ///< Bytes from a cell's own reference pixel to the candidate's.
    int route;           ///< Bytes from a cell's place among the RouteCurves to the candidate's curve.
    float current_gain;  ///< The current pixel is trimmed to gain x pixel + shift.
    float current_shift;
    std::span<const std::ptrdiff_t> steps;  ///< From a cell's place in its CellCurves to each step's.
};

/// One 3x3 group, by its top left cell.
struct GroupJob {
    const Lanes* current;
    const Lanes* reference;
    const RouteCurve* routes;
    const float* curves;
    const MatchCurve* matches;
    std::ptrdiff_t match_stride;
    const GroupCoefficients* coefficients;
};

/// One block in a batch of frames.
struct CostJob {
    CostModel model;
    bool trimmed;  ///< Otherwise every gain is 1 and every shift 0.
    std::span<const GroupJob> groups;
    std::span<const Arrival> arrivals;  ///< By candidate.
    std::ptrdiff_t pixel_stride;
    std::ptrdiff_t route_stride;
    CellCurves curves;  ///< For its strides.
    Limits pixel_limits;
    Limits sum_limits;
    float codes_per_unit;
};

/// For each frame, how far a candidate is known to lie behind the best, on a scale that only rises. It takes
/// part where that is within a limit.
using Gaps = LaneBytes;
inline constexpr int kWidestGap = 254;
inline constexpr int kNeverTried = 255;

struct Entry {
    std::span<const Gaps> gaps;  ///< By candidate.
    LaneNumbers limit;
};

struct Entrant {
    float bias;  ///< It joins the cost.
    std::uint16_t hops;
    std::uint16_t route;  ///< Its place in the datapath, which names its noise.
};

/// Each draw is a function of the key, the frame and the counter alone.
struct NoiseSource {
    std::uint64_t key;
    LaneNumbers frames;
};

/// What the readout would make of one candidate, in codes.
struct Offer {
    Lanes clean;
    Lanes compared;  ///< It wins if this is under the threshold,
    Lanes written;   ///< which then becomes this.
    Lanes tested;    ///< The block is done if this is under its level.
};

struct OfferJob {
    std::span<const Entrant> entrants;
    std::span<const Lanes> costs;
    const NoiseSource* noise;               ///< Null where there is none.
    std::span<const Lanes> compare_sigmas;  ///< By hops, as is the next.
    std::span<const Lanes> write_sigmas;
    float test_sigma;
    const ReadoutCurve* sample;  ///< Null if the cost is not sampled.
    const ReadoutCurve* memory;  ///< With the comparator's offset. Null without a running minimum.
    Limits limits;               ///< Of both.
};

/// The costs under which a block is done: after its first candidate, and after any other.
struct DoneLevels {
    std::optional<double> first{};
    std::optional<double> later{};
};

struct RaceResult {
    LaneNumbers winner;
    LaneNumbers done;  ///< 1 where no later candidate was tried.
    Lanes threshold;   ///< At the end.
    Lanes least;       ///< Of the clean costs.
    Lanes ceiling;     ///< The highest threshold from that cost on.
};

/// The vectorized loops, for the best instruction set of this machine. Those that take a `lane` work on the
/// `slice_lanes` frames from that one on. Lists of candidates rise.
struct ArrayKernels {
    /// Columns `first` to `last` of each lane's row, whose ends repeat. The width is 16 or more.
    void (*gather_frames)(const std::array<const std::uint8_t*, kLanes>& rows, int width, int first, int last,
                          LaneBytes* out);
    void (*widen)(const LaneBytes* codes, std::span<Lanes> pixels);
    /// Takes each pixel of a row through its own cell's D/A, or its curve.
    void (*convert)(const DacCurve* dacs, Limits limits, std::span<Lanes> pixels);
    void (*pass)(const CellCurves& curves, Limits limits, const Lanes* in, std::span<Lanes> out);
    void (*hop)(const HopJob& job);
    /// In codes, by candidate.
    void (*find_costs)(const CostJob& job, std::span<const int> candidates, int lane, Lanes* costs);

    /// Lists the candidates that take part in any lane, and counts them.
    std::size_t (*admit)(const Entry& entry, int lane, int* candidates);
    /// Of cost + bias.
    void (*find_least)(const OfferJob& job, const Entry& entry, std::span<const int> candidates, int lane,
                       Lanes& least);
    /// Two standard normal numbers for each frame.
    void (*draw_noise)(const NoiseSource& source, std::uint32_t counter, int lane,
                       std::array<Lanes, 2>& draws);
    void (*make_offers)(const OfferJob& job, std::span<const int> candidates, int lane, Offer* offers);
    /// Tries the candidates in turn. The first one always wins.
    void (*race)(const Offer* offers, const Entry& entry, std::span<const int> candidates,
                 const DoneLevels& levels, int lane, RaceResult& result);

    /// out = constant + the sum over k of weights[k] x rows[k]. Counts are multiples of kSampleRun.
    void (*combine)(std::span<const double* const> rows, const double* weights, double constant, double* out,
                    std::size_t count);
    /// values[i] = the polynomial with coefficients powers[.][i], at values[i] held within the limits.
    void (*evaluate)(std::span<const double* const> powers, double low, double high, double* values,
                     std::size_t count);
    int slice_lanes;  ///< A power of two.
    /// Machines that differ in this differ in the last bits of a cost.
    bool fused_multiply_add;
};

ArrayKernels array_kernels();

}  // namespace anamo
