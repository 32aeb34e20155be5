#pragma once
// Which candidates can matter. That is much the same on every die of a design, so a few pilot dies compute
// all costs, and the study's dies only those that the pilots leave in doubt.
#include <algorithm>
#include <atomic>
#include <bit>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "array/kernel/scanner.hpp"

namespace anamo {

/// Gaps count eighths of an octave, from 2^-20 codes on, as a float's own leading bits do.
inline constexpr int kGapShift = 20;
inline constexpr int kFirstGap = std::bit_cast<std::int32_t>(0x1p-20F) >> kGapShift;

/// Rounded down. It is 0 for no gap, or a negative one.
inline int gap_of(float codes) {
    return std::clamp((std::bit_cast<std::int32_t>(codes) >> kGapShift) - kFirstGap, 0, kWidestGap);
}
inline float middle_of_gap(int gap) {
    return std::bit_cast<float>((2 * (gap + kFirstGap) + 1) << (kGapShift - 1));
}

/// The gaps of every block in some frames. A frame's depend on no other frame, and on no die of the study.
class Screen {
public:
    Screen(const Datapath& path, FrameSize size, std::size_t pairs);

    /// Any thread may call it, and each that does takes a share of the work.
    void complete(const Datapath& path, std::span<const FramePair> pairs);

    std::span<const Gaps> gaps(const ScannedBlock& block) const {
        return std::span{gaps_}.subspan(place_of(block), candidates_);
    }
    std::size_t bytes() const { return gaps_.size() * sizeof(Gaps); }

private:
    /// A row of tiles.
    struct Band {
        Section section;
        std::once_flag screened{};
    };

    std::size_t place_of(const ScannedBlock& block) const;
    void screen_block(const Datapath& path, std::span<const ScannedBlock> pilots);
    void open_doubtful_frames(const Datapath& path, std::span<const FramePair> pairs);

    FrameSize size_;
    int side_;
    std::size_t candidates_;
    std::size_t batches_;
    std::vector<Gaps> gaps_;
    std::deque<Band> bands_;
    std::atomic<std::size_t> next_band_ = 0;
    std::vector<std::atomic<int>> misses_;  ///< By frame.
    std::once_flag checked_;
};

/// One design's screens, which are kept for as long as the memory that all designs share for them lasts.
class Screens {
public:
    /// Null where a screen would not hold or not pay. The pairs are of the original frames.
    std::shared_ptr<const Screen> of(const Datapath& path, std::span<const FramePair> pairs);

private:
    std::mutex guard_;
    std::map<std::vector<std::size_t>, std::weak_ptr<Screen>> by_frames_;
};

}  // namespace anamo
