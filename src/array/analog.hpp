#pragma once
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "core/settings.hpp"
#include "motion/estimator.hpp"
#include "motion/search.hpp"
#include "spice/process/process.hpp"

namespace anamo {

/// The analog rungs of the loss ladder, each with more of the real chip in it.
enum class Realism {
    ideal,      ///< Textbook cells; only the 9x9 window is left.
    nominal,    ///< The circuit's systematic error.
    mismatch,   ///< A die.
    full,       ///< A die with temporal noise and the chosen readout.
    sensed,     ///< It gets a sensor's raw frames.
    defective,  ///< Some of its cells are stuck.
};

struct TransistorSize {
    std::string name;  ///< "mirror.n/shift1/m2"
    Length width;
    Length length;
};

/// A row of the timing table. All conditions share one clock.
struct PhaseTime {
    std::string phase;
    Time duration;
    std::string stage;      ///< The slowest of the phase, by its table under [cells]; or "array.clock".
    std::string condition;  ///< At which the phase takes longest.
    double runs = 0;        ///< In a frame.
};

/// What a characterized design is made of.
struct AnalogFacts {
    std::optional<Area> gate_area;  ///< Per pixel. Nothing with ideal cells.
    std::optional<Area> cell_area;  ///< The gate area times the layout factor.
    /// The array for a padded frame, with any overlap and frame store, counted in such pixels. Without it,
    /// the frame's own.
    std::function<double(FrameSize)> cells_for{};
    std::vector<TransistorSize> transistors;
    std::vector<PhaseTime> timing;
    bool has_full_rung = false;  ///< False where there is neither noise nor a real readout.
    bool has_defects = false;
    std::string leaves_out;  ///< What the last rung does not model.
    std::string model_hash;  ///< Over every fitted model and the kernel's arithmetic (FMA or not).
    std::string simulator;   ///< "ngspice 39", or empty where none ran.
    std::vector<std::string> warnings;
    Json thesis_stages;  ///< Our rows of Koskinen's Table 7.5. Null with ideal cells.
};

/// A characterized design. Copies are cheap, and every method may be called from any thread.
class AnalogArray {
public:
    const AnalogFacts& facts() const;
    /// `die` is ignored below Realism::mismatch.
    std::unique_ptr<OpenLoopEstimator> estimator(Realism realism, DieId die, FrameSize size) const;

    struct State;
    explicit AnalogArray(std::shared_ptr<const State> state) : state_{std::move(state)} {}
    const State& state() const { return *state_; }

private:
    std::shared_ptr<const State> state_;
};

/// The [process], [conditions], [cells] and [array] keys, checked without any simulation.
class AnalogDesign {
public:
    /// Refuses a search that the array cannot serve.
    AnalogDesign(Settings& settings, const SearchSettings& search);

    /// Runs ngspice on the caller's oneTBB arena for the models that are not in the cache. The frame rate
    /// sets how long the reference memory leaks, and the size matters to a frame store alone. There is an
    /// array for each condition, and all have one clock and one trim.
    std::vector<AnalogArray> characterize_all(Frequency frame_rate, FrameSize size = {176, 144}) const;
    /// The first of those.
    AnalogArray characterize(Frequency frame_rate, FrameSize size = {176, 144}) const {
        return characterize_all(frame_rate, size).front();
    }

    /// One or more.
    const std::vector<Condition>& conditions() const;
    /// The design as if it had only that condition.
    AnalogDesign only_at(std::size_t condition) const;

    /// Of its cells and their models, at each condition.
    std::string cells_hash() const;

    struct State;
    const State& state() const { return *state_; }

private:
    std::shared_ptr<const State> state_;
};

}  // namespace anamo
