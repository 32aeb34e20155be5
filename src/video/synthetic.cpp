#include "video/synthetic.hpp"

#include <algorithm>
#include <array>

#include "core/hash.hpp"
#include "core/random.hpp"
#include "video/texture.hpp"

namespace anamo {
namespace {
constexpr std::int64_t kUnit = Texture::kUnit;

/// Goes to and fro, nearly as a sine does. The top speed is 8 x reach / period.
struct Swing {
    int reach;
    int period;  ///< In frames.
    int phase;

    /// In units of 1 / kUnit.
    std::int64_t at(int frame) const {
        const std::int64_t turn = (frame + phase) % period * 2 * kUnit / period;
        const std::int64_t half = turn % kUnit;
        return (turn < kUnit ? 4 : -4) * reach * half * (kUnit - half) / kUnit;
    }
};

struct Layer {
    int centre_x;  ///< These four in per cent of the frame. A radius of 0 fills the frame.
    int centre_y;
    int radius_x;
    int radius_y;
    Swing x;  ///< In pixels.
    Swing y;
    Swing turn;    ///< In milliradians.
    int contrast;  ///< In sixteenths.
    std::array<int, 3> colour;
};

/// The nearest first. The periods are primes, so the scene does not repeat, and no speed passes 7 pixels a
/// frame.
constexpr std::array<Layer, 5> kLayers{{
    {25, 72, 13, 12, {30, 59, 5}, {8, 37, 20}, {0, 2, 0}, 18, {96, 146, 116}},
    {52, 50, 21, 34, {13, 71, 40}, {6, 53, 3}, {110, 67, 9}, 8, {140, 116, 146}},
    {84, 28, 15, 19, {11, 101, 70}, {17, 83, 30}, {160, 131, 50}, 14, {112, 112, 118}},
    {30, 4, 62, 46, {17, 173, 12}, {4, 113, 41}, {0, 2, 0}, 2, {184, 134, 122}},  // A nearly flat wall.
    {50, 50, 0, 0, {19, 173, 12}, {5, 113, 41}, {0, 2, 0}, 16, {116, 128, 128}},
}};

/// A layer where it is in one frame.
class PlacedLayer {
public:
    PlacedLayer(const Layer& layer, FrameSize size, int frame)
        : layer_{layer},
          x_{size.width * kUnit * layer.centre_x / 100 + layer.x.at(frame)},
          y_{size.height * kUnit * layer.centre_y / 100 + layer.y.at(frame)},
          radius_x_{std::max(size.width * layer.radius_x / 100, 1)},
          radius_y_{std::max(size.height * layer.radius_y / 100, 1)},
          // A larger object turns less, so that its rim is no faster.
          turn_{layer.turn.at(frame) * SyntheticScene::kDefaultSize.width /
                std::max({size.width, size.height, SyntheticScene::kDefaultSize.width}) / 1000} {}

    /// The share of the pixel that the layer hides, out of 256: an ellipse with a rim about a pixel wide.
    int cover(int x, int y) const {
        if (layer_.radius_x == 0) return 256;
        const std::int64_t u = x * kUnit - x_;
        const std::int64_t v = y * kUnit - y_;
        if (std::abs(u) >= radius_x_ * kUnit || std::abs(v) >= radius_y_ * kUnit) return 0;
        const std::int64_t inside =
            kUnit - (u / radius_x_ * (u / radius_x_) + v / radius_y_ * (v / radius_y_)) / kUnit;
        return static_cast<int>(
            std::clamp<std::int64_t>(inside * std::min(radius_x_, radius_y_) * 96 / kUnit, 0, 256));
    }

    /// In sixteenths of a code.
    int sample(const Texture& texture, int component, int x, int y) const {
        const std::int64_t u = x * kUnit - x_;
        const std::int64_t v = y * kUnit - y_;
        const std::int64_t own_patch = layer_.colour[0] * 5 * kUnit;
        const int value = texture.sample(component, own_patch + u + v * turn_ / kUnit,
                                         3 * own_patch + v - u * turn_ / kUnit);
        return 16 * layer_.colour[component] + value * layer_.contrast / 16;
    }

private:
    const Layer& layer_;
    std::int64_t x_;
    std::int64_t y_;
    std::int64_t radius_x_;
    std::int64_t radius_y_;
    std::int64_t turn_;
};

/// Nearly normal, with a sigma of 1.2 codes, in sixteenths of a code.
class SensorNoise {
public:
    explicit SensorNoise(int frame)
        : random_{{}, name_hash("synthetic noise"), static_cast<std::uint64_t>(frame)} {}

    int next() {
        if (drawn_++ % 4 == 0) bits_ = random_();
        int sum = 0;
        for (int nibble = 0; nibble < 4; ++nibble, bits_ >>= 4) sum += static_cast<int>(bits_ & 15);
        return 2 * (sum - 30);
    }

private:
    RandomStream random_;
    std::uint64_t bits_ = 0;
    unsigned drawn_ = 0;
};

int blend(const std::vector<PlacedLayer>& layers, const Texture& texture, int component, int x, int y) {
    int sum = 0;
    int unhidden = 256;
    for (const PlacedLayer& layer : layers) {
        const int share = unhidden * layer.cover(x, y) / 256;
        if (share > 0) sum += share * layer.sample(texture, component, x, y);
        unhidden -= share;
        if (unhidden == 0) break;
    }
    return sum / 256;
}
}  // namespace

Frame SyntheticScene::frame(int index) const {
    static const Texture texture;
    std::vector<PlacedLayer> layers;
    layers.reserve(kLayers.size());
    for (const Layer& layer : kLayers) layers.emplace_back(layer, size_, index);

    Frame frame{size_};
    SensorNoise noise{index};
    const std::array planes{&frame.luma, &frame.cb, &frame.cr};
    for (int component = 0; component < 3; ++component) {
        const int step = component == 0 ? 1 : 2;
        for (int y = 0; y * step < size_.height; ++y) {
            std::uint8_t* row = planes[component]->row(y);
            for (int x = 0; x * step < size_.width; ++x) {
                const int value = blend(layers, texture, component, x * step, y * step) + noise.next() / step;
                row[x] = static_cast<std::uint8_t>(std::clamp((value + 8) / 16, 0, 255));
            }
        }
    }
    frame.pad();
    return frame;
}

}  // namespace anamo
