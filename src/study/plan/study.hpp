#pragma once
#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "array/analog.hpp"
#include "codec/encoder.hpp"
#include "core/settings.hpp"
#include "digital/engines.hpp"
#include "study/plan/segmentation.hpp"
#include "study/plan/spec.hpp"
#include "video/clip.hpp"

namespace anamo {

struct DigitalEngine {
    std::string name;
    std::shared_ptr<const DigitalDesign> design;
};

struct SensitivitySettings {
    int dies = 0;  ///< None: no ranking.
    int transistors = 8;
};

/// One point of a sweep: all its settings, read and checked.
struct MotionPoint {
    std::uint64_t seed = 1;
    int dies = 100;
    std::vector<ClipSource> clips;
    SearchSettings search;
    EncoderSettings encoder;
    Spec spec;
    SensitivitySettings sensitivity;

    /// The engine under test is one of these two.
    std::optional<AnalogDesign> analog;
    std::optional<DigitalEngine> digital;
    std::optional<Segmentation> segmentation;

    DigitalEngine full_encoder;
    DigitalEngine baseline;
    DigitalEngine plain_sad;

    std::vector<Settings::Resolved> settings;
    std::vector<Settings::Resolved> swept;

    /// "cells.mirror.size = 2.88 um", or empty without a sweep.
    std::string label() const;
    /// To start a message: "at cells.mirror.size = 2.88 um, ", or empty.
    std::string about() const { return swept.empty() ? "" : "at " + label() + ", "; }
    /// Whether it has an analog part, the array or a CNN, and so dies and conditions.
    bool has_circuit() const { return analog || segmentation; }
    /// None without a circuit.
    std::span<const Condition> conditions() const;
    /// A point without a circuit has one, which has no name.
    std::size_t condition_count() const { return std::max<std::size_t>(conditions().size(), 1); }
};

/// The points of a study. Any bad or unknown key of any point is refused here, before all work.
std::vector<MotionPoint> read_motion_study(const Settings& settings);

/// The same for a command that works on one design. A sweep is refused if it varies a key that starts with
/// none of `unused`.
MotionPoint read_single_point(const Settings& settings, const std::vector<std::string>& unused = {});

/// What the key `engine` may be.
std::vector<std::string> engine_names();

/// A value as tables show it: "2.88 um".
std::string value_text(const Settings::Resolved& setting);

/// A text that is equal for equal settings, leaving out the keys that start with one of `unused`.
std::string fingerprint(const MotionPoint& point, const std::vector<std::string>& unused);

}  // namespace anamo
