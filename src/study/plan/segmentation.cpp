#include "study/plan/segmentation.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace anamo {
namespace {
/// A pass holds that many frames.
constexpr int kLongestDistance = 30;
/// Method 1 also takes three times the threshold, which a difference must be able to pass.
constexpr int kHighestThreshold = 84;

/// `names` are in the order of the enumeration, the default first.
template <class Enumeration>
Enumeration read_named(Settings& settings, const std::string& key, const std::vector<std::string>& names) {
    const std::string name = settings.choice(key, names.front(), names);
    return static_cast<Enumeration>(std::find(names.begin(), names.end(), name) - names.begin());
}

GuideSettings read_guide_settings(Settings& settings, const std::string& mask) {
    GuideSettings keys;
    keys.shape = read_shape(settings);
    if (mask == "i-ref") keys.reference = MaskReference::intra_frame;
    keys.detector = read_named<MotionDetector>(settings, "segmentation.detector",
                                               {"remarkable-features", "motion-detection"});
    keys.distance =
        static_cast<int>(settings.integer("segmentation.distance", keys.distance, 1, kLongestDistance));
    if (settings.has("segmentation.threshold"))
        keys.threshold =
            static_cast<int>(settings.integer("segmentation.threshold", 0, 0, kHighestThreshold));
    keys.still = read_named<StillBlocks>(settings, "segmentation.still", {"skip", "zero-vector", "search"});
    keys.partitions =
        read_named<PartitionMethod>(settings, "segmentation.partitions", {"engine", "method-1", "method-2"});
    return keys;
}
}  // namespace

std::string GuideSettings::description() const {
    std::string text = reference == MaskReference::intra_frame ? "I-ref mask" : "P-ref mask";
    if (reference == MaskReference::earlier_frame && distance > 1)
        text += fmt::format(" over {} frames", distance);
    if (detector == MotionDetector::motion_detection) text += " by Motion Detection";
    if (shape) text += ", " + shape->description();
    text += still == StillBlocks::skip          ? ", still blocks skipped"
            : still == StillBlocks::zero_vector ? ", still blocks given the zero vector"
                                                : ", still blocks searched";
    if (partitions == PartitionMethod::none) return text;
    return fmt::format("{}, partition method {}", text, partitions == PartitionMethod::thresholds ? 1 : 2);
}

std::optional<Segmentation> read_segmentation(Settings& settings) {
    if (settings.names_in("segmentation").empty()) {
        for (const std::string table : {"shape", "cnn"}) {
            for (const std::string& key : settings.names_in(table)) {
                settings.refuse(
                    fmt::format("{}.{}", table, key),
                    "needs a mask; set a key of [segmentation], such as segmentation.mask = \"p-ref\"");
            }
        }
        return std::nullopt;
    }
    const std::string mask = settings.choice("segmentation.mask", "p-ref", {"p-ref", "i-ref", "none"});
    // The keys stay valid without a mask, so that a sweep can switch it off.
    const Settings::Unused unused{settings, mask == "none" ? "there is no mask" : ""};
    GuideSettings keys;
    const std::string fingerprint = settings.fingerprint([&] { keys = read_guide_settings(settings, mask); });
    const CnnDesign cnn{settings};
    if (mask == "none") return std::nullopt;
    return Segmentation{keys, cnn, mask + fingerprint + cnn.ideal().facts().model_hash};
}

}  // namespace anamo
