#include "array/kernel/planes.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "cells/draws.hpp"

namespace anamo {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;

void include(Box& box, Offset at) {
    box.first = {std::min(box.first.x, at.x), std::min(box.first.y, at.y)};
    box.last = {std::max(box.last.x, at.x), std::max(box.last.y, at.y)};
}

/// Without a branch, so that the compiler vectorizes it.
void convert(const DacWeights& dac, Limits limits, Lanes& pixels) {
    Lanes sums{};
    sums.frame.fill(static_cast<float>(dac.zero));
    for (int bit = 0; bit < kConverterBits; ++bit) {
        const auto weight = static_cast<float>(dac.bits[bit]);
        for (int lane = 0; lane < kLanes; ++lane)
            sums.frame[lane] += weight * static_cast<float>(static_cast<int>(pixels.frame[lane]) >> bit & 1);
    }
    for (int lane = 0; lane < kLanes; ++lane)
        pixels.frame[lane] = std::min(std::max(sums.frame[lane], limits.low), limits.high);
}

}  // namespace

ShiftedPlanes::ShiftedPlanes(const Datapath& path, FrameSize size)
    : size_{size},
      limits_{static_cast<float>(path.lab.signal.least_code()),
              static_cast<float>(path.lab.signal.most_code())},
      current_dac_{path.settings.converters.current_dac},
      // The window starts a pixel early, and the short hop may first go a pixel the wrong way.
      reach_{path.settings.search.range + 2},
      // Odd sizes spread rows and planes over the cache's sets.
      stride_{(kTileWidth + 2 * reach_) | 1},
      plane_size_{(stride_ * (kTileHeight + 2 * reach_) + size.width) | 1},
      nodes_{{kReferencePixels, {}, Slot::current, {}},
             {kCurrentPixels, {}, Slot::current, {}},
             {kCurrentPixels, {}, Slot::current, {}}},
      planes_{nullptr, std::free} {
    for (const Route& route : path.routes) {
        std::size_t plane = kReferencePixels;
        Offset at = route.displacement;
        include(nodes_[plane].needed, at);
        for (const Step& step : std::span{route.steps}.first(route.steps.size() - 1)) {
            plane = node_for(plane, at - step.at, step.slot, step.at);
            at = step.at;
        }
        const std::ptrdiff_t planes =
            static_cast<std::ptrdiff_t>(plane) - static_cast<std::ptrdiff_t>(kCurrent);
        last_planes_.push_back(plane);
        inputs_.push_back(static_cast<int>(planes * plane_size_ + at.y * stride_ + at.x));
    }
    // Not cleared: the parts of a plane that no route reads stay untouched, and so out of memory.
    const std::size_t bytes = (nodes_.size() * plane_size_ * sizeof(Lanes) / kHugePage + 1) * kHugePage;
    planes_.reset(static_cast<Lanes*>(std::aligned_alloc(kHugePage, bytes)));
    if (!planes_) throw std::bad_alloc();
    // Only a hint. Small pages fall unevenly on the cache's sets, which matters where the planes could fit.
    if (bytes <= 4 * kHugePage) madvise(planes_.get(), bytes, MADV_HUGEPAGE);
}

std::size_t ShiftedPlanes::node_for(std::size_t parent, Offset from, Slot slot, Offset at) {
    auto found = std::find_if(nodes_.begin() + kCurrent + 1, nodes_.end(), [&](const Node& node) {
        return node.parent == parent && node.from == from && node.slot == slot;
    });
    if (found == nodes_.end()) found = nodes_.insert(found, {parent, from, slot, {at, at}});
    include(found->needed, at);
    return found - nodes_.begin();
}

void ShiftedPlanes::select(std::span<const std::size_t> routes) {
    for (Node& node : std::span{nodes_}.subspan(kCurrent + 1)) node.selected = false;
    for (const std::size_t route : routes) {
        for (std::size_t plane = last_planes_[route]; !nodes_[plane].selected; plane = nodes_[plane].parent)
            nodes_[plane].selected = true;
    }
}

/// A tile's new columns take the place of those that the row below has left behind.
Lanes* ShiftedPlanes::cell(std::size_t plane, Offset at) const {
    return planes_.get() + plane * plane_size_ + (at.y - corner_.y + reach_) * stride_ + at.x + reach_;
}

/// No candidate that is offered goes beyond the border cells.
Box ShiftedPlanes::new_region(const Node& node) const {
    Offset first = corner_ + Offset{-1, -1} + node.needed.first;
    const Offset last = corner_ + Offset{kTileWidth - 1, kTileHeight - 1} + node.needed.last;
    if (corner_.x > section_.box.x) first.x = last.x - kTileWidth + 1;
    return {{std::max(first.x, -kBorderCells), std::max(first.y, -kBorderCells)},
            {std::min(last.x, size_.width - 1 + kBorderCells),
             std::min(last.y, size_.height - 1 + kBorderCells)}};
}

void ShiftedPlanes::load_pixels(Die& die, std::size_t plane, std::span<const FramePair> pairs) {
    const Box box = new_region(nodes_[plane]);
    const int width = box.last.x - box.first.x + 1;
    if (width <= 0) return;
    const auto frame_of = [&](std::size_t lane) {
        const FramePair& pair = pairs[std::min(lane, pairs.size() - 1)];
        return plane == kCurrentPixels ? pair.current : pair.reference;
    };
    const auto gather = [&](Plane Frame::*samples, int y, Lanes* out) {
        std::array<const std::uint8_t*, kLanes> rows{};
        for (std::size_t lane = 0; lane < kLanes; ++lane)
            rows[lane] = (frame_of(lane)->*samples).row(std::clamp(y, 0, size_.height - 1));
        kernels_.gather_frames(rows, size_.width, box.first.x, box.last.x, out);
    };
    for (int y = box.first.y; y <= box.last.y; ++y) {
        Lanes* const out = cell(plane, {box.first.x, y});
        gather(&Frame::luma, y, out);
        const DacWeights* dacs =
            plane == kReferencePixels || current_dac_ ? die.dacs(y - section_.origin.y) : nullptr;
        for (int x = 0; dacs != nullptr && x < width; ++x)
            convert(dacs[box.first.x + x - section_.origin.x], limits_, out[x]);
        if (dacs == nullptr && frame_of(0)->finer.width() > 0) {
            finer_.resize(width);
            gather(&Frame::finer, y, finer_.data());
            for (int x = 0; x < width; ++x) {
                for (int lane = 0; lane < kLanes; ++lane)
                    out[x].frame[lane] += (finer_[x].frame[lane] - 128) / 256;
            }
        }
        if (const PixelCurve* store = plane == kReferencePixels ? die.stored(y) : nullptr)
            kernels_.pass({{store + box.first.x, 0}, width, 1, out, out, 0, limits_});
    }
}

void ShiftedPlanes::compute(Die& die, std::span<const FramePair> pairs, const Section& section,
                            Offset corner) {
    section_ = section;
    corner_ = corner;
    load_pixels(die, kReferencePixels, pairs);
    load_pixels(die, kCurrentPixels, pairs);
    for (std::size_t plane = kCurrent; plane < nodes_.size(); ++plane) {
        const Node& node = nodes_[plane];
        const auto [first, last] = new_region(node);
        if (!node.selected || first.x > last.x || first.y > last.y) continue;
        kernels_.pass({{die.curves().at(first - section.origin, static_cast<std::size_t>(node.slot)),
                        die.curves().stride()},
                       last.x - first.x + 1,
                       last.y - first.y + 1,
                       cell(node.parent, first + node.from),
                       cell(plane, first),
                       stride_,
                       limits_});
    }
}

}  // namespace anamo
