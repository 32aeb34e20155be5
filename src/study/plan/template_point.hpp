#pragma once
#include <optional>

#include "array/cnn/sequence.hpp"
#include "array/segmentation/segmenter.hpp"
#include "study/plan/point.hpp"

namespace anamo {

/// CNN templates that run in turn on each frame, against the same templates on ideal cells.
struct TemplatePoint final : Point {
    TemplatePoint(Settings& keys, const std::vector<std::string>& swept_keys);
    /// The chips of any other study's point, with `keys` its settings, at its first condition. It runs on
    /// `picture`.
    TemplatePoint(const Point& other, Settings& keys, TemplateSequence templates, Plane picture);

    const Task& task() const override { return templates_task(); }
    std::span<const Condition> conditions() const override { return cnn->conditions(); }

    TemplateSequence sequence;
    std::optional<Plane> image;  ///< If set, it takes the clips' place.
    std::optional<CnnDesign> cnn;
    /// Only where a template takes its weights from the motion array's outputs.
    std::optional<AnalogDesign> array;
    std::string circuit_fingerprint;
};

/// Whether a template study takes the file as one picture, with its grey levels as they are.
bool is_still_image(const ClipSource& source);

}  // namespace anamo
