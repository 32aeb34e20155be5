#include "array/search/screen.hpp"

#include <cmath>
#include <list>
#include <string_view>

#include "array/search/chooser.hpp"
#include "array/search/schedule.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {
/// One more pilot checks what these have found.
constexpr int kPilots = 3;
/// A candidate is left out if it lies this many sigmas behind, with its lead cut to that share, since each
/// block has a gain of its own.
constexpr float kScreenSigmas = 1.8F;
constexpr float kLeastGain = 0.9F;
/// Of a frame's blocks. If the checking pilot's least cost is left out in more, the frame is not screened.
constexpr double kMostMisses = 0.03;

constexpr std::size_t kBytesForAClip = std::size_t{48} << 20;
constexpr std::size_t kBytesForAll = std::size_t{192} << 20;
/// With fewer, the pilots' draws would take longer than the screen saves.
constexpr int kLeastScreenedFrames = 32;

/// It depends on nothing but the design and the frames' size, and so neither do a die's results.
int screened_frames(const Datapath& path, FrameSize size) {
    // Dies that differ as wholes, or candidates that follow the clip, are beyond what pilots can tell.
    if (path.settings.exact_costs || path.settings.architecture.has_controller() ||
        path.lab.process.die_spread.any())
        return 0;
    const std::size_t blocks = size.padded().pixels() / 64 / path.windows();
    const auto frames = static_cast<int>(kBytesForAClip / (blocks * path.routes.size()));
    return frames < kLeastScreenedFrames ? 0 : frames;
}

/// Lets go of those that have not been used for longest.
void keep(const std::shared_ptr<Screen>& screen) {
    static std::mutex guard;
    static std::list<std::shared_ptr<Screen>> kept;
    const std::scoped_lock lock{guard};
    kept.remove(screen);
    kept.push_front(screen);
    std::size_t bytes = 0;
    kept.remove_if([&](const auto& each) { return (bytes += each->bytes()) > kBytesForAll; });
}

std::vector<std::size_t> fingerprints(std::span<const FramePair> pairs) {
    std::map<const Frame*, std::size_t> known;
    std::vector<std::size_t> hashes;
    for (const FramePair& pair : pairs) {
        hashes.push_back(pair.index);
        for (const Frame* frame : {pair.current, pair.reference}) {
            const auto [found, fresh] = known.try_emplace(frame);
            const std::string_view pixels{reinterpret_cast<const char*>(frame->luma.row(0)),
                                          static_cast<std::size_t>(frame->luma.size().pixels())};
            if (fresh) found->second = std::hash<std::string_view>{}(pixels) + frame->luma.width();
            hashes.push_back(found->second);
        }
    }
    return hashes;
}

template <class Step>
void each_lane(const Step& step) {
    for (int lane = 0; lane < kLanes; ++lane) step(lane);
}

/// Of one cost from die to die, apart from what all candidates of a die have in common. It is pooled over the
/// candidates, with the most weight for those whose `means` lie within about `near` of the least.
Lanes pooled_sigma(std::span<const ScannedBlock> pilots, std::span<const Lanes> means,
                   std::span<const Lanes> leads, const Lanes& near) {
    std::array<std::span<const Lanes>, kPilots> costs;
    for (int pilot = 0; pilot < kPilots; ++pilot) costs.at(pilot) = pilots[pilot].costs.found();
    Lanes weights{};
    Lanes weights_squared{};
    Lanes squares{};
    std::array<Lanes, kPilots> sums{};
    for (std::size_t k = 0; k < means.size(); ++k) {
        Lanes weight{};
        each_lane([&](int lane) {
            const float nearness = near.frame[lane] / (near.frame[lane] + leads[k].frame[lane]);
            weight.frame[lane] = nearness * nearness;
            weights.frame[lane] += weight.frame[lane];
            weights_squared.frame[lane] += weight.frame[lane] * weight.frame[lane];
        });
        for (int pilot = 0; pilot < kPilots; ++pilot) {
            each_lane([&](int lane) {
                const float deviation = costs[pilot][k].frame[lane] - means[k].frame[lane];
                sums[pilot].frame[lane] += weight.frame[lane] * deviation;
                squares.frame[lane] += weight.frame[lane] * deviation * deviation;
            });
        }
    }
    Lanes sigma{};
    each_lane([&](int lane) {
        const float total = weights.frame[lane];
        float left = squares.frame[lane];
        for (const Lanes& sum : sums) left -= sum.frame[lane] * sum.frame[lane] / total;
        const float freedom = (kPilots - 1) * (total - weights_squared.frame[lane] / total);
        sigma.frame[lane] = freedom > 0 && left > 0 ? std::sqrt(left / freedom) : 0;
    });
    return sigma;
}

}  // namespace

Screen::Screen(const Datapath& path, FrameSize size, std::size_t pairs)
    : size_{size.padded()},
      side_{path.settings.search.block},
      candidates_{path.routes.size()},
      batches_{(pairs + kLanes - 1) / kLanes},
      gaps_(size_.pixels() / side_ / side_ * batches_ * candidates_),
      misses_(pairs) {
    for (Section band : path.settings.floorplan(size).sections) {
        const int end = band.box.y + band.box.height;
        for (band.box.height = RouteCurves::kTileHeight; band.box.y < end; band.box.y += band.box.height)
            bands_.emplace_back().section = band;
    }
}

std::size_t Screen::place_of(const ScannedBlock& block) const {
    const std::size_t number = block.corner.y / side_ * (size_.width / side_) + block.corner.x / side_;
    return (number * batches_ + block.first_pair / kLanes) * candidates_;
}

void Screen::screen_block(const Datapath& path, std::span<const ScannedBlock> pilots) {
    const ScannedBlock& block = pilots.front();
    const std::size_t count = block.candidates.routes.size();
    const CostBias bias{path, {}};
    const auto bias_of = [&](std::size_t k) {
        return static_cast<float>(bias.of(*block.candidates.routes[k]));
    };
    std::vector<Lanes> means(count);
    for (const ScannedBlock& pilot : pilots.first(kPilots)) {
        const std::span<const Lanes> costs = pilot.costs.all();
        for (std::size_t k = 0; k < count; ++k)
            each_lane([&](int lane) { means[k].frame[lane] += costs[k].frame[lane] / kPilots; });
    }
    std::vector<Lanes> leads = means;
    Lanes least{};
    least.frame.fill(HUGE_VALF);
    for (std::size_t k = 0; k < count; ++k) {
        const float more = bias_of(k);
        each_lane(
            [&](int lane) { least.frame[lane] = std::min(least.frame[lane], leads[k].frame[lane] += more); });
    }
    for (Lanes& lead : leads) each_lane([&](int lane) { lead.frame[lane] -= least.frame[lane]; });

    Lanes near{};
    near.frame.fill(1e6);
    near = pooled_sigma(pilots, means, leads, near);
    for (float& each : near.frame) each = 4 * each + 1e-9F;
    const Lanes sigma = pooled_sigma(pilots, means, leads, near);
    // Two costs of the die differ from their means, and those from the pilots'.
    const float margin = kScreenSigmas * std::sqrt(2 + 2.0F / kPilots);
    // The zero candidate is always written first.
    Gaps* const gaps = &gaps_[place_of(block)];
    for (std::size_t k = 1; k < count; ++k) {
        Gaps own{};
        each_lane([&](int lane) {
            own.frame[lane] = static_cast<std::uint8_t>(
                gap_of(kLeastGain * leads[k].frame[lane] - margin * sigma.frame[lane]));
        });
        gaps[k] = own;
    }

    const std::span<const Lanes> checked = pilots.back().costs.all();
    Lanes least_of_all{};
    least_of_all.frame.fill(HUGE_VALF);
    least = least_of_all;
    for (std::size_t k = 0; k < count; ++k) {
        const float more = bias_of(k);
        each_lane([&](int lane) {
            const float cost = checked[k].frame[lane] + more;
            least.frame[lane] = std::min(least.frame[lane], gaps[k].frame[lane] == 0 ? cost : HUGE_VALF);
            least_of_all.frame[lane] = std::min(least_of_all.frame[lane], cost);
        });
    }
    for (int lane = 0; lane < block.lanes; ++lane)
        misses_[block.first_pair + lane] += least_of_all.frame[lane] < least.frame[lane] ? 1 : 0;
}

void Screen::open_doubtful_frames(const Datapath& path, std::span<const FramePair> pairs) {
    const std::size_t blocks = gaps_.size() / batches_ / candidates_;
    for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
        if (misses_[pair] <= kMostMisses * static_cast<double>(blocks) &&
            pairs[pair].index < screened_frames(path, size_))
            continue;
        for (std::size_t block = 0; block < blocks; ++block) {
            for (Gaps& gaps :
                 std::span{gaps_}.subspan((block * batches_ + pair / kLanes) * candidates_, candidates_))
                gaps.frame[pair % kLanes] = 0;
        }
    }
}

void Screen::complete(const Datapath& path, std::span<const FramePair> pairs) {
    std::deque<Scanner> dies;
    std::vector<Scanner*> pilots;
    const auto screen = [&](Band& band) {
        std::call_once(band.screened, [&] {
            while (pilots.size() <= kPilots)
                pilots.push_back(
                    &dies.emplace_back(path, DieId{name_hash("pilots"), pilots.size()}, size_, false, 0));
            Scanner::scan_together(pilots, pairs, band.section, {all_routes(path)},
                                   [&](std::span<const ScannedBlock> blocks) { screen_block(path, blocks); });
        });
    };
    for (std::size_t band = next_band_++; band < bands_.size(); band = next_band_++) screen(bands_[band]);
    std::ranges::for_each(bands_, screen);
    std::call_once(checked_, [&] { open_doubtful_frames(path, pairs); });
}

std::shared_ptr<const Screen> Screens::of(const Datapath& path, std::span<const FramePair> pairs) {
    if (pairs.empty()) return nullptr;
    const FrameSize size = pairs.front().current->visible;
    if (std::ranges::min(pairs, {}, &FramePair::index).index >= screened_frames(path, size)) return nullptr;
    const std::vector<std::size_t> frames = fingerprints(pairs);
    std::shared_ptr<Screen> screen;
    {
        const std::scoped_lock lock{guard_};
        screen = by_frames_[frames].lock();
        if (!screen) by_frames_[frames] = screen = std::make_shared<Screen>(path, size, pairs.size());
    }
    keep(screen);
    screen->complete(path, pairs);
    return screen;
}

}  // namespace anamo
