// Adds your own digital motion estimator to those that a study can name. docs/library.md has an example.
#pragma once
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace anamo {
inline namespace v1 {

/// A frame's luma, row after row, with its edges repeated to whole 16x16 macroblocks.
struct Luma {
    const std::uint8_t* pixels;
    int width;
    int height;

    /// The pixel must lie in the frame.
    int at(int x, int y) const { return pixels[std::ptrdiff_t{y} * width + x]; }
};

/// A square block's top left corner, in pixels.
struct BlockPosition {
    int x;
    int y;
};

/// In pixels: the block at (x, y) is predicted from (x + dx, y + dy) of the reference.
struct BlockVector {
    double dx = 0;
    double dy = 0;
};

/// One frame to search. Its pixels last until the call returns.
struct FrameToSearch {
    int index;  ///< In the clip. It comes again for each QP if the reference is reconstructed.
    Luma current;
    Luma reference;
    std::vector<BlockPosition> blocks;  ///< In raster order; all but those that a motion mask holds still.
};

/// What a chip would do. Its power is estimated from the pixel operations; with none counted, it has none.
struct Work {
    std::int64_t block_costs = 0;       ///< Candidates tried.
    std::int64_t pixel_operations = 0;  ///< Each takes the difference of two pixels and adds it to a cost.
};

/// What the study asks for.
struct SearchSetup {
    int block;              ///< A block's side: 8 or 16.
    int range;              ///< No component may go a whole pixel or more past it.
    double step;            ///< Components are multiples of it: 1, 0.5 or 0.25.
    std::string criterion;  ///< "sad" or "ssd"
    std::map<std::string, double> parameters;
};

/// An object serves one pass over one clip, on one thread. Several may run at once.
class MotionEstimator {
public:
    virtual ~MotionEstimator() = default;

    /// Returns a vector for each of `frame.blocks`, in their order, and adds to `work`.
    virtual std::vector<BlockVector> estimate(const FrameToSearch& frame, Work& work) = 0;
};

/// It may be called from several threads at once.
using EstimatorFactory = std::function<std::unique_ptr<MotionEstimator>(const SearchSetup&)>;

/// From now on `engine` and `baseline.engine` may be `name`. Each of `parameters`, given with its default,
/// becomes the study key digital.NAME.PARAMETER. Names are of a-z, 0-9, "_" and "-". One that is not, or is
/// taken, is a std::invalid_argument.
void add_estimator(const std::string& name, const EstimatorFactory& make,
                   const std::map<std::string, double>& parameters = {});

}  // namespace v1
}  // namespace anamo
