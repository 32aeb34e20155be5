#pragma once
#include <string>
#include <vector>

#include "array/cnn/runner.hpp"
#include "array/segmentation/state.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace anamo::test {

inline BinaryImage random_bits(FrameSize size, double density, RandomStream& random) {
    BinaryImage image{size};
    for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < size.width; ++x) image.set(x, y, random.uniform() < density);
    }
    return image;
}

inline Plane random_levels(FrameSize size, int least, int most, RandomStream& random) {
    Plane plane{size};
    for (std::int64_t i = 0; i < size.pixels(); ++i)
        plane.row(0)[i] = static_cast<std::uint8_t>(least + random() % (most - least + 1));
    return plane;
}

/// '#' is the object.
inline BinaryImage drawing(const std::vector<std::string>& rows) {
    BinaryImage image{{static_cast<int>(rows[0].size()), static_cast<int>(rows.size())}};
    for (int y = 0; y < image.height(); ++y) {
        for (int x = 0; x < image.width(); ++x) image.set(x, y, rows[y][x] == '#');
    }
    return image;
}

inline CnnProgram program_from(const std::string& text) {
    const ScratchDirectory folder;
    return read_program(folder.write("mine.toml", text));
}

inline CnnDesign cnn_design(const std::vector<std::string>& assignments = {}) {
    Settings settings;
    for (const std::string& assignment : assignments) settings.set(assignment);
    CnnDesign design{settings};
    settings.refuse_unread();
    return design;
}

inline std::shared_ptr<CnnCircuit> cnn_circuit(const std::vector<std::string>& assignments) {
    return std::make_shared<CnnCircuit>(cnn_design(assignments).state().circuit());
}

/// Plain morphology, pixel by pixel.
namespace morphology {

inline bool inside(const BinaryImage& image, int x, int y) {
    return x >= 0 && y >= 0 && x < image.width() && y < image.height();
}

inline BinaryImage inverted(BinaryImage image) {
    for (int y = 0; y < image.height(); ++y) {
        for (int x = 0; x < image.width(); ++x) image.set(x, y, !image.get(x, y));
    }
    return image;
}

inline BinaryImage dilated(const BinaryImage& image) {
    BinaryImage result{image.size()};
    for (int y = 0; y < image.height(); ++y) {
        for (int x = 0; x < image.width(); ++x) {
            for (int k = 0; k < 9 && image.get(x, y); ++k) {
                if (inside(image, x + k % 3 - 1, y + k / 3 - 1)) result.set(x + k % 3 - 1, y + k / 3 - 1);
            }
        }
    }
    return result;
}

inline BinaryImage eroded(const BinaryImage& image) { return inverted(dilated(inverted(image))); }

/// Adds to `reached` the pixels of `mask` that a path joins to (x, y).
inline void fill_from(const BinaryImage& mask, Offset seed, bool diagonal, BinaryImage& reached) {
    for (std::vector<Offset> pending{seed}; !pending.empty();) {
        const Offset at = pending.back();
        pending.pop_back();
        if (!inside(mask, at.x, at.y) || !mask.get(at.x, at.y) || reached.get(at.x, at.y)) continue;
        reached.set(at.x, at.y);
        for (int k = 0; k < 9; ++k) {
            if (diagonal || k % 2 == 1) pending.push_back(at + Offset{k % 3 - 1, k / 3 - 1});
        }
    }
}

inline BinaryImage reconstructed(const BinaryImage& mask, const BinaryImage& marker) {
    BinaryImage reached{mask.size()};
    for (int y = 0; y < mask.height(); ++y) {
        for (int x = 0; x < mask.width(); ++x) {
            if (marker.get(x, y)) fill_from(mask, {x, y}, true, reached);
        }
    }
    return reached;
}

inline BinaryImage filled(const BinaryImage& image) {
    const BinaryImage dark = inverted(image);
    BinaryImage outside{image.size()};
    for (int y = 0; y < image.height(); ++y) {
        for (int x = 0; x < image.width(); ++x) {
            if (x == 0 || y == 0 || x == image.width() - 1 || y == image.height() - 1)
                fill_from(dark, {x, y}, false, outside);
        }
    }
    return inverted(outside);
}

inline int components(const BinaryImage& image, bool diagonal) {
    BinaryImage reached{image.size()};
    int count = 0;
    for (int y = 0; y < image.height(); ++y) {
        for (int x = 0; x < image.width(); ++x) {
            if (!image.get(x, y) || reached.get(x, y)) continue;
            ++count;
            fill_from(image, {x, y}, diagonal, reached);
        }
    }
    return count;
}

}  // namespace morphology
}  // namespace anamo::test
