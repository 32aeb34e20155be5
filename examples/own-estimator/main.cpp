// Adds an estimator, and sets it beside diamond search and the analog array.
//   own_estimator [KEY=VALUE]...     for instance: video.clips=foreman_qcif.y4m video.frames=100
#include <anamo/estimator.hpp>
#include <anamo/study.hpp>
#include <cmath>
#include <cstdio>
#include <exception>
#include <iostream>
#include <limits>
#include <utility>

namespace {

/// Searches along x, then along y from the best x. A block that matches well where it is stays there.
class CrossSearch : public anamo::MotionEstimator {
public:
    explicit CrossSearch(anamo::SearchSetup setup) : setup_{std::move(setup)} {}

    std::vector<anamo::BlockVector> estimate(const anamo::FrameToSearch& frame, anamo::Work& work) override {
        std::vector<anamo::BlockVector> vectors;
        vectors.reserve(frame.blocks.size());
        for (const anamo::BlockPosition block : frame.blocks) vectors.push_back(search(frame, block, work));
        return vectors;
    }

private:
    anamo::BlockVector search(const anamo::FrameToSearch& frame, anamo::BlockPosition block,
                              anamo::Work& work) const {
        int best_x = 0;
        int best_y = 0;
        int least = sad(frame, block, 0, 0, work);
        if (least <= setup_.parameters.at("good_enough") * setup_.block * setup_.block) return {};
        const auto offer = [&](int dx, int dy) {
            const int cost = sad(frame, block, dx, dy, work);
            if (cost >= least) return;
            least = cost;
            best_x = dx;
            best_y = dy;
        };
        for (int dx = -setup_.range; dx <= setup_.range; ++dx) offer(dx, 0);
        for (int dy = -setup_.range; dy <= setup_.range; ++dy) offer(best_x, dy);
        return {static_cast<double>(best_x), static_cast<double>(best_y)};
    }

    int sad(const anamo::FrameToSearch& frame, anamo::BlockPosition block, int dx, int dy,
            anamo::Work& work) const {
        const int side = setup_.block;
        const int left = block.x + dx;
        const int top = block.y + dy;
        if (left < 0 || top < 0 || left + side > frame.reference.width || top + side > frame.reference.height)
            return std::numeric_limits<int>::max();
        int sum = 0;
        for (int y = 0; y < side; ++y) {
            for (int x = 0; x < side; ++x)
                sum += std::abs(frame.current.at(block.x + x, block.y + y) -
                                frame.reference.at(left + x, top + y));
        }
        work.block_costs += 1;
        work.pixel_operations += std::int64_t{side} * side;
        return sum;
    }

    anamo::SearchSetup setup_;
};

constexpr const char* kStudy = R"(
dies = 3
video.frames = 9
search.criterion = "sad"

[[sweep.points]]
engine = "cross"
"digital.cross.good_enough" = 0

[[sweep.points]]
engine = "cross"
"digital.cross.good_enough" = 4

[[sweep.points]]
engine = "diamond"

[[sweep.points]]
engine = "analog"
)";

}  // namespace

int main(int argc, char** argv) try {
    anamo::add_estimator("cross",
                         [](const anamo::SearchSetup& setup) { return std::make_unique<CrossSearch>(setup); },
                         {{"good_enough", 2}});

    anamo::Study study;
    study.text = kStudy;
    study.overrides.assign(argv + 1, argv + argc);
    study.log = &std::cerr;
    for (const anamo::PointResults& point : anamo::run(study).points) {
        std::printf("%+7.2f %% BD-rate  %7.3f mW  %s\n", point.bd_rate_percent.value_or(NAN),
                    1e3 * point.power_w.value_or(NAN), point.label.c_str());
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
}
