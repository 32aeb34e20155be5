#include "codec/shape/shape.hpp"

#include <algorithm>

#include "harness.hpp"

namespace anamo::fuzz {
namespace {
/// A byte for the width, one for the height, and then the lengths of runs that are transparent and opaque in
/// turn.
BinaryImage plane_of(std::string_view line) {
    const auto byte = [&](std::size_t at) {
        return at < line.size() ? static_cast<unsigned char>(line[at]) : 0;
    };
    BinaryImage plane{FrameSize{1 + byte(0) % 50, 1 + byte(1) % 50}};
    int pixel = 0;
    for (std::size_t run = 2; run < line.size(); ++run) {
        for (const int end = std::min(pixel + byte(run), plane.width() * plane.height()); pixel < end;
             ++pixel) {
            if (run % 2 == 1) plane.set(pixel % plane.width(), pixel / plane.width());
        }
    }
    return plane;
}
}  // namespace

/// The first line is a plane. The rest is laid over its stream by exclusive or, so that the decoder is tried
/// near sound streams as well as far from them.
bool shape_target(std::string_view bytes) {
    const std::size_t end = std::min(bytes.find('\n'), bytes.size());
    const BinaryImage plane = plane_of(bytes.substr(0, end));
    const FrameSize size{plane.width(), plane.height()};
    std::vector<std::uint8_t> stream = encode_shape(plane).bytes;
    expect(decode_shape(stream, size) == plane, "a plane comes back from its stream");

    const std::string_view damage = bytes.substr(std::min(end + 1, bytes.size()));
    stream.resize(std::max(stream.size(), damage.size()));
    for (std::size_t i = 0; i < damage.size(); ++i) stream[i] ^= static_cast<std::uint8_t>(damage[i]);
    return accepted([&] { decode_shape(stream, size); });
}

}  // namespace anamo::fuzz
