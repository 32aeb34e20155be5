#pragma once
#include <memory>
#include <optional>

#include "array/analog.hpp"
#include "codec/encoder.hpp"
#include "digital/hybrid.hpp"
#include "digital/price_list.hpp"
#include "study/plan/point.hpp"
#include "study/plan/segmentation.hpp"

namespace anamo {

struct DigitalEngine {
    std::string name;
    std::shared_ptr<const DigitalDesign> design;
    std::string fingerprint{};  ///< Of all that shapes its vectors and its power.
};

struct SensitivitySettings {
    int dies = 0;  ///< None: no ranking.
    int transistors = 8;
};

/// An estimator that drives an encoder, against a digital baseline.
struct MotionPoint final : Point {
    MotionPoint() = default;
    MotionPoint(Settings& keys, const std::vector<std::string>& swept_keys);

    const Task& task() const override { return motion_task(); }
    std::span<const Condition> conditions() const override;
    std::string design_hash() const override;

    SearchSettings search;
    EncoderSettings encoder;
    SensitivitySettings sensitivity;

    /// The engine under test is one of these two.
    std::optional<AnalogDesign> analog;
    std::optional<DigitalEngine> digital;
    std::optional<Refinement> refinement;  ///< The array's digital logic. A digital engine has its own.
    std::optional<Segmentation> segmentation;

    DigitalEngine full_encoder;
    DigitalEngine baseline;
    DigitalEngine plain_sad;
    std::vector<DigitalEngine> rivals;  ///< Of an array.
    /// Null where digital logic takes the published estimates.
    std::shared_ptr<const gates::LogicLibrary> logic;
    std::vector<std::string> key_cautions;  ///< Of keys that may not do what was meant.

    /// Of the keys that each part has used.
    struct Fingerprints {
        std::string encoder;
        std::string ideal_engine;  ///< The engine under test, with textbook cells.
        std::string circuit;       ///< The engine under test and its CNN, as they are.
    } fingerprints;
};

/// What the key `engine` may be.
std::vector<std::string> engine_names();

}  // namespace anamo
