#pragma once
#include <optional>
#include <span>
#include <vector>

#include "study/motion/pass.hpp"
#include "study/run/inputs.hpp"

namespace anamo {

/// What a point tests, characterized for one condition and frame rate: its engine, and the CNN that guides
/// it, if any. A die carries both.
struct Hardware {
    SearchSettings search;
    /// The engine is one of these two.
    std::optional<AnalogArray> array;
    std::shared_ptr<const DigitalDesign> digital;
    std::optional<Refinement> refinement;  ///< After the array.
    Prices prices;                         ///< Of the engine's digital logic, if it has any.
    std::optional<Guidance> guidance;      ///< For the ideal CNN.
    std::optional<SensorSettings> sensor;

    /// `die` is ignored below Realism::mismatch.
    MotionSource source(Realism realism, DieId die) const;
    /// That of the last rung. It is ideal where nothing is simulated or drawn.
    Realism most_real() const;
    /// Those from Realism::mismatch on that each add something, in their order.
    std::vector<Realism> drawn_rungs() const;
    /// Of the array and the CNN together.
    AnalogFacts facts() const;
    /// Of those two, for a frame of that size padded to whole macroblocks. Nothing with ideal cells.
    std::optional<Area> area(FrameSize size) const;
};

/// Runs ngspice for the models that are not in the cache. By condition, then by clip.
std::vector<std::vector<Hardware>> characterize(const MotionPoint& point, std::span<const Clip> clips,
                                                StudyInputs& inputs);

/// The same at the first condition, with the clock that all of them need.
Hardware characterize(const MotionPoint& point, const Clip& clip);

}  // namespace anamo
