#pragma once
#include <cstdint>

#include "video/binary_image.hpp"

namespace anamo {

template <class Image>
struct CnnResult {
    Image output;
    bool settled = true;  ///< If not, the output is as it stood when the run was cut off.
    /// How many times the cells took a new sum, where that was counted.
    std::int64_t steps = 0;
};

/// Follows binary outputs from step to step, and tells when to stop.
class SettlingWatch {
public:
    enum class Trend {
        settled,
        rising,   ///< Cells only turned on.
        falling,  ///< Only off.
        mixed,
        /// The outputs of two steps ago are back, or they have changed direction far too often.
        oscillating,
    };

    Trend step(const BinaryImage& before, const BinaryImage& after);

private:
    BinaryImage earlier_;
    Trend last_ = Trend::settled;
    int reversals_ = 0;
};

}  // namespace anamo
