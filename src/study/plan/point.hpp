#pragma once
#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "mc/spec.hpp"
#include "spice/process/process.hpp"
#include "study/measures.hpp"
#include "video/clip.hpp"

namespace anamo {

/// One point of a sweep: all its settings, read and checked. Each task derives its own.
struct Point {
    virtual ~Point() = default;

    virtual const Task& task() const = 0;
    /// None without a circuit.
    virtual std::span<const Condition> conditions() const = 0;
    /// Of all that `anamo verify` checks. Empty where there is nothing to check.
    virtual std::string design_hash() const { return {}; }

    /// "cells.mirror.size = 2.88 um", or empty without a sweep.
    std::string label() const;
    /// To start a message: "at cells.mirror.size = 2.88 um, ", or empty.
    std::string about() const { return swept.empty() ? "" : "at " + label() + ", "; }
    /// Whether it has an analog part, the array or a CNN, and so dies and conditions.
    bool has_circuit() const { return !conditions().empty(); }
    /// A point without a circuit has one, which has no name.
    std::size_t condition_count() const { return std::max<std::size_t>(conditions().size(), 1); }

    std::uint64_t seed = 1;
    int dies = 100;
    std::vector<ClipSource> clips;
    /// Each die's own, before its analog circuits alone. One that all see is part of the clips.
    std::optional<SensorSettings> sensor;
    std::string sensor_fingerprint;
    Spec spec;

    std::vector<Settings::Resolved> settings;
    std::vector<Settings::Resolved> swept;
    std::map<std::string, std::string> unused;  ///< The keys that have no effect here, each with the reason.

protected:
    Point() = default;
    Point(const Point&) = default;
    Point& operator=(const Point&) = default;

    /// Reads the keys that every task has. `limits` are the task's defaults.
    void read_sampling(Settings& keys, const Task& of_task, const std::vector<Limit>& limits);
    /// Once the task has read its own: refuses any other key, and notes them all.
    void finish_reading(Settings& keys, const std::vector<std::string>& swept_keys);
};

/// A value as tables show it: "2.88 um".
std::string value_text(const Settings::Resolved& setting);

/// A text that is equal for equal settings, leaving out the keys that start with one of `unused`.
std::string fingerprint(const Point& point, const std::vector<std::string>& unused);

/// What results call a clip.
std::string clip_name(const ClipSource& source);

}  // namespace anamo
