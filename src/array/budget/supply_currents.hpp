#pragma once
// What the cells that a phase switches on draw at DC.
#include <array>
#include <map>
#include <numeric>

#include "array/budget/signals.hpp"
#include "array/pixel/phases.hpp"

namespace anamo {

/// The lines of the budget that phases add to.
enum class Consumer { memories, shifts, steering, rectifier, squarer, averages, clocks, readout, store };
inline constexpr std::array kConsumerNames{"memories", "shifts", "steering", "rectifier", "squarer",
                                           "averages", "clocks", "readout",  "store"};

template <class Quantity>
struct ByConsumer : std::array<Quantity, kConsumerNames.size()> {
    Quantity& of(Consumer consumer) { return this->at(static_cast<std::size_t>(consumer)); }
    Quantity total() const { return std::accumulate(this->begin(), this->end(), Quantity{}); }
};

/// How many of each there are.
struct Population {
    double pixels = 0;
    double shares = 0;  ///< Outputs of the first average.
    double groups = 0;
    double readouts = 0;
};

class SupplyCurrents {
public:
    /// The datapath has no ideal cell, and must outlive this.
    SupplyCurrents(const Datapath& path, const SignalStatistics& signals);

    ByConsumer<Current> during(const Phase& phase, const Population& population) const;

private:
    void add_match(const SignalStatistics& signals);

    const Datapath& path_;
    // Each is the mean of one.
    std::map<const Stage*, Current> outputs_;  ///< Of the memories and hops.
    Current sensor_;
    Current current_memory_;
    ByConsumer<Current> matching_{};
    Current share_;
    Current group_;
};

}  // namespace anamo
