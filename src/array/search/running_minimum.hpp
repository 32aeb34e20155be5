#pragma once
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "array/converters/instances.hpp"
#include "array/kernel/scanner.hpp"
#include "core/random.hpp"

namespace anamo {

/// One sample passes a fixed level this many sigmas away once in 10^6.
inline constexpr double kOutOfReach = 4.8;

/// The costs under which a block is done: after its first candidate, and after any other.
struct DoneLevels {
    std::optional<double> first{};
    std::optional<double> later{};
};

/// One block's memory and comparator in one frame. Costs are in codes above the nominal pedestal. Noise is
/// drawn only for a comparison that it could turn, and a write's only once one such needs it.
class RunningMinimum {
public:
    struct Noise {
        std::vector<double> of_cost;  ///< Sigmas by a route's number of hops; rising.
        double of_comparator;
        RandomStream stream;
    };

    /// The first candidate is written at once. `least` is the least clean cost of all.
    RunningMinimum(const ReadoutModel& model, const BlockReadout& readout, Current lsb, Noise noise,
                   double first, double least, DoneLevels levels = {});

    /// A cost at or above this changes nothing, and need not be offered.
    double ceiling() const { return done_ ? -HUGE_VAL : threshold_ + reach_; }

    /// In the order in which the candidates are tried.
    void offer(int candidate, int hops, double clean);

    int winner() const { return winner_; }
    /// It became so with the winner.
    bool done() const { return done_; }

private:
    double within_memory(double cost) const;
    double compare_sigma(std::size_t hops) const;
    double write_sigma(std::size_t hops) const;
    void write(double clean, std::optional<double> level);
    void draw_write_noise();

    const ReadoutModel& model_;
    const BlockReadout& readout_;
    Noise noise_;
    double offset_;
    double hold_variance_;
    double reach_after_write_;
    std::optional<double> later_level_;

    int winner_ = 0;
    int winner_hops_ = 0;
    double threshold_ = 0;
    double reach_ = 0;
    bool write_noise_drawn_ = false;
    bool done_ = false;
};

/// Offers each lane's minimum the block's candidates from the second on. Only those costs are computed that
/// come under a ceiling. `biases` join them: in codes, and again in the kernel's units.
void offer_costs(const ScannedBlock& block, std::span<const double> biases, std::span<const Lanes> offsets,
                 std::span<RunningMinimum> minima);

}  // namespace anamo
