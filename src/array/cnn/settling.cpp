#include "array/cnn/settling.hpp"

namespace anamo {

SettlingWatch::Trend SettlingWatch::step(const BinaryImage& before, const BinaryImage& after) {
    BinaryImage::Word rose = 0;
    BinaryImage::Word fell = 0;
    const std::span<const BinaryImage::Word> old_words = before.words();
    const std::span<const BinaryImage::Word> new_words = after.words();
    for (std::size_t i = 0; i < old_words.size(); ++i) {
        rose |= new_words[i] & ~old_words[i];
        fell |= old_words[i] & ~new_words[i];
    }
    if ((rose | fell) == 0) return Trend::settled;
    const Trend trend = fell == 0 ? Trend::rising : (rose == 0 ? Trend::falling : Trend::mixed);
    // A run in one direction must end by itself, however long its path. Others get time to cross the array
    // a few times.
    if (trend == Trend::mixed || trend != last_) {
        if (after == earlier_ || ++reversals_ > 64 + 4 * (after.width() + after.height()))
            return Trend::oscillating;
    }
    earlier_ = before;
    return last_ = trend;
}

}  // namespace anamo
