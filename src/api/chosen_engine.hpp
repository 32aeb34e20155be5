#pragma once
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mc/observer.hpp"
#include "study/motion/pass.hpp"
#include "study/plan/study.hpp"

// One engine at work on one clip, for `anamo estimate` and for Python.
namespace anamo {

/// The starts of the keys that have no bearing on an engine's vectors, as read_single_point() takes them.
std::vector<std::string> keys_beside_the_engine();

struct ChosenEngine {
    MotionSource source;
    std::string description;
    EncoderSettings encoder;  ///< It has no QP unless the vectors depend on it.
};

/// The point's engine at its first condition: that die, or else the nominal circuit. `has_qp` says that the
/// user has chosen the point's one QP.
ChosenEngine choose_engine(const MotionPoint& point, const Clip& clip, std::optional<std::int64_t> die,
                           bool has_qp, RunObserver& observer);

}  // namespace anamo
