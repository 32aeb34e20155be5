#pragma once
// Koskinen's section 3.3 and the smoothing of section 6.2, as programs of templates; see docs/cnn.md.
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "array/analog.hpp"
#include "array/cnn/template.hpp"
#include "motion/power.hpp"
#include "video/binary_image.hpp"

namespace anamo {

/// The power of the templates that have run.
struct CnnPower {
    /// By section 5.4.1's quoted times and 9 uW a cell, with a line for each template. Not simulated.
    PowerBudget quoted;
    /// From our mirrors' currents and settling, and the steps counted. Nothing with ideal cells.
    std::optional<PowerBudget> simulated;
};

/// One chip's array of `size` cells. Every image must have that size; set pixels are the object. One
/// object serves one thread. Results depend on the arguments alone, never on earlier calls.
class Segmenter {
public:
    struct State;
    explicit Segmenter(std::unique_ptr<State> state);
    Segmenter(Segmenter&&) noexcept;
    Segmenter& operator=(Segmenter&&) noexcept;
    ~Segmenter();

    /// The edge-enhancing low-pass filter. With cnn.filter = false, the frame as it is.
    Plane filter(const Plane& frame);

    /// Motion Detection, between two frames that filter() gave. `threshold` is as below.
    BinaryImage motion(const Plane& frame, const Plane& earlier, int threshold);

    /// Remarkable Features, the motion mask: where the frames differ by more than `threshold` grey levels,
    /// with holes filled and small shapes removed.
    BinaryImage remarkable(const Plane& frame, const Plane& reference, int threshold);

    /// Intra-Frame Segmentation: thin contours of the regions of a frame that filter() gave, and of the
    /// motion mask `features`.
    BinaryImage intra_frame(const Plane& frame, const BinaryImage& features);

    /// Templates 6.2, 6.1 and 6.3, in that order.
    BinaryImage smooth_border(const BinaryImage& shape);

    /// Of all runs so far, those cut off still changing. Nothing is thrown: their outputs were used as they
    /// stood.
    double unsettled_share() const;

    /// The mean power, if all that has run so far was for `frames` frames.
    CnnPower power(std::int64_t frames, Frequency frame_rate) const;

private:
    std::unique_ptr<State> state_;
};

struct CnnFacts {
    std::optional<Area> gate_area;  ///< Per pixel, of the mirrors alone. Nothing with ideal cells.
    std::optional<Area> cell_area;  ///< The gate area times the layout factor.
    bool has_mismatch = false;      ///< False where all dies are alike.
    std::string leaves_out;
    std::string model_hash;  ///< Over the fitted models, the templates and the [cnn] keys.
    std::string simulator;   ///< "ngspice 39", or empty where none ran.
    std::vector<std::string> warnings;
};

/// Adds a CNN's area, models and warnings to those of a motion array, or without `beside_array` to none.
void add_cnn_facts(AnalogFacts& facts, const CnnFacts& cnn, bool beside_array);

/// A characterized design. Copies are cheap, and every method may be called from any thread.
class CnnArray {
public:
    const CnnFacts& facts() const;
    /// `die` is ignored below Realism::mismatch, and Realism::full adds nothing to that.
    Segmenter segmenter(Realism realism, DieId die, FrameSize size) const;

    struct State;
    explicit CnnArray(std::shared_ptr<const State> state) : state_{std::move(state)} {}
    const State& state() const { return *state_; }

private:
    std::shared_ptr<const State> state_;
};

/// The [cnn] keys, and those of [process], [conditions], [cells] and [array] that shape the mirrors, checked
/// without any simulation. It may share its settings with an AnalogDesign, and then has the same mirrors.
class CnnDesign {
public:
    explicit CnnDesign(Settings& settings);
    /// With the outputs that `programs` need, in place of segmentation's. It reads no [cnn] key, and has a
    /// circuit even where all cells are ideal.
    CnnDesign(Settings& settings, const std::vector<CnnProgram>& programs);
    /// With the mirrors of a motion array, and the default [cnn] keys.
    explicit CnnDesign(const AnalogDesign& beside);

    /// With textbook cells at every Realism. It needs no ngspice.
    CnnArray ideal() const;

    /// Runs ngspice on the caller's oneTBB arena for the models that are not in the cache. There is an array
    /// for each condition.
    std::vector<CnnArray> characterize_all() const;
    /// The first of those.
    CnnArray characterize() const;

    /// One or more.
    const std::vector<Condition>& conditions() const;
    /// The design as if it had only that condition.
    CnnDesign only_at(std::size_t condition) const;

    struct State;
    const State& state() const { return *state_; }

private:
    std::shared_ptr<const State> state_;
};

}  // namespace anamo
