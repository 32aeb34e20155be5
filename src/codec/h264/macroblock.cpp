#include "codec/h264/macroblock.hpp"

#include <cmath>
#include <cstring>

namespace anamo::h264 {
namespace {
/// 0.85 x 2^((qp - 12) / 3), without pow(), whose last bit may depend on the CPU.
double lambda_for(int qp) {
    constexpr std::array kCubeRoots{1.0, 1.2599210498948732, 1.5874010519681994};
    return std::ldexp(0.85 * kCubeRoots[qp % 3], qp / 3 - 4);
}
}  // namespace

Lagrangian::Lagrangian(int qp)
    : lambda{lambda_for(qp)},
      mode_bit{std::llround(kCostScale * lambda)},
      motion_bit{std::llround(kCostScale * std::sqrt(lambda))} {}

void read_macroblock(const Frame& frame, MacroblockPosition position, Pixels& out) {
    const std::ptrdiff_t stride = frame.cb.width();
    const std::uint8_t* luma = frame.luma.row(16 * position.row) + 16 * position.column;
    const std::uint8_t* cb = frame.cb.row(8 * position.row) + 8 * position.column;
    const std::uint8_t* cr = frame.cr.row(8 * position.row) + 8 * position.column;
    for (int y = 0; y < 16; ++y) std::memcpy(out.row(y), luma + 2 * stride * y, 16);
    for (int y = 0; y < 8; ++y) {
        std::memcpy(out.row(16 + y), cb + stride * y, 8);
        std::memcpy(out.row(16 + y) + 8, cr + stride * y, 8);
    }
}

void write_macroblock(const Pixels& pixels, MacroblockPosition position, Frame& frame) {
    const std::ptrdiff_t stride = frame.cb.width();
    std::uint8_t* luma = frame.luma.row(16 * position.row) + 16 * position.column;
    std::uint8_t* cb = frame.cb.row(8 * position.row) + 8 * position.column;
    std::uint8_t* cr = frame.cr.row(8 * position.row) + 8 * position.column;
    for (int y = 0; y < 16; ++y) std::memcpy(luma + 2 * stride * y, pixels.row(y), 16);
    for (int y = 0; y < 8; ++y) {
        std::memcpy(cb + stride * y, pixels.row(16 + y), 8);
        std::memcpy(cr + stride * y, pixels.row(16 + y) + 8, 8);
    }
}

int squared_error(const Pixels& a, const Pixels& b, int first, int end) {
    int sum = 0;
    for (int i = first * kStripSamples; i < end * kStripSamples; ++i) {
        const auto error = static_cast<std::int16_t>(a.samples[i] - b.samples[i]);
        sum += error * error;
    }
    return sum;
}

int hadamard_cost(const Kernels& kernels, const Pixels& a, const Pixels& b, int first, int end) {
    int sum = 0;
    for (int strip = first; strip < end; ++strip) {
        for (const int cost : kernels.hadamard_costs(a.strip(strip), b.strip(strip))) sum += cost;
    }
    return sum;
}

}  // namespace anamo::h264
