#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "digital/readers.hpp"
#include "digital/reduced/frame_cache.hpp"
#include "digital/reduced/matcher.hpp"
#include "digital/reduced/pyramid/binary_pyramid.hpp"
#include "digital/reduced/pyramid/chip.hpp"

namespace anamo::reduced {
namespace {
struct PyramidKeys {
    PyramidChip chip;
    double sad_per_bit;
};

PyramidKeys read_pyramid_keys(Settings& settings, const std::string& engine, int range) {
    const bool bbme = engine == "bbme";
    int window = kAbmeWindow;
    if (bbme) {
        window = static_cast<int>(settings.integer("digital.bbme.window", kBbmeWindow, 16, kAbmeWindow));
        if (window % 2 != 0) {
            settings.refuse("digital.bbme.window", "must be even, to lie evenly around the macroblock");
        }
    }
    const Power power = settings.quantity("digital." + engine + ".power", bbme ? kBbmePower : kAbmePower,
                                          Power{1e-9}, Power{10});
    return {{bbme, window, range, power}, read_sad_per_bit(settings)};
}

/// A displacement in the pixels of one level.
struct Step {
    int x = 0;
    int y = 0;
    bool operator==(const Step&) const = default;
    Step operator+(Step other) const { return {x + other.x, y + other.y}; }
    Step operator*(int factor) const { return {x * factor, y * factor}; }
    Step halved() const { return {x / 2, y / 2}; }
};

constexpr std::array kCross{Step{1, 0}, Step{-1, 0}, Step{0, 1}, Step{0, -1}};

/// The best displacement so far for one block of one level.
class Contest {
public:
    Contest(const BitImage& current, const BitImage& reference, Square block, int range, VectorPrice price)
        : current_{current}, reference_{reference}, block_{block}, range_{range}, price_{price} {}

    /// The nearest displacement that is in range and keeps the block in the frame.
    Step allowed(Step step) const {
        const auto along = [this](int wanted, int at, int end) {
            return std::clamp(wanted, std::max(-range_, -at), std::min(range_, end - block_.side - at));
        };
        return {along(step.x, block_.x, current_.size().width),
                along(step.y, block_.y, current_.size().height)};
    }

    void enter(Step step) {
        if (allowed(step) != step) return;
        ++entries_;
        const MotionVector vector = MotionVector::whole_pixels(step.x, step.y);
        const Candidate candidate{vector,
                                  kCostScale * current_.differences(block_, reference_, step.x, step.y) +
                                      price_.of_dx(vector.dx) + price_.of_dy(vector.dy)};
        if (candidate.beats(best_)) best_ = candidate;
    }

    void enter_square(Step centre, int first, int last) {
        for (int y = first; y <= last; ++y) {
            for (int x = first; x <= last; ++x) enter(centre + Step{x, y});
        }
    }

    const Candidate& best() const { return best_; }
    Step winner() const { return {best_.vector.dx / 4, best_.vector.dy / 4}; }

    void count(LogicWork& work, bool compares_bits = true) const {
        work.block_costs += entries_;
        const std::int64_t bits = compares_bits ? entries_ * block_.side * block_.side : 0;
        work.pixel_operations += bits;
        work.buffer_bits += bits;
        if (!compares_bits) work.sums += 3 * entries_;
    }

private:
    const BitImage& current_;
    const BitImage& reference_;
    Square block_;
    int range_;
    VectorPrice price_;
    Candidate best_{{}, std::numeric_limits<std::int64_t>::max()};
    std::int64_t entries_ = 0;
};

class PyramidSearch final : public Matcher {
public:
    PyramidSearch(const PyramidKeys& keys, const SearchSettings& settings, FrameSize padded)
        : Matcher{settings, true},
          chip_{keys.chip},
          sad_per_bit_{keys.sad_per_bit},
          columns_{padded.width / 16} {
        for (std::vector<Step>& field : fields_) field.resize(padded.pixels() / 256);
    }

    void start_frame(const FrameTask& frame) override {
        Matcher::start_frame(frame);
        const auto make = [this](const Plane& plane) {
            return binary_pyramid(plane, chip_.bidirectional ? std::optional{chip_.window} : std::nullopt);
        };
        reference_ = cache_.get(*frame.references.front(), make);
        current_ = cache_.get(*frame.current, make);
        direction_ = frame.second_direction ? 1 : 0;
    }

    /// The next frame may refer to it, so its pyramid is made all the same.
    void skip(const MacroblockTask& task, LogicWork& work) override {
        macroblock_ = square_of(task.box());
        fields_[direction_][index()] = {};
        preprocess(work);
        if (direction_ == 0) work.cycles += chip_.preprocessing_cycles();
    }

private:
    void preprocess(LogicWork& work) {
        if (direction_ != 0) return;
        ++preprocessed_;
        work.memory_bits += chip_.traffic(1).current;
        work.written_bits += chip_.traffic(1).binarized;
        work.filtered_pixels += chip_.window * chip_.window * (16 + 4 + 1) / 16;
    }

    CostUnit load(const MacroblockTask& task, LogicWork& work) override {
        macroblock_ = square_of(task.box());
        Contest top = contest(2);
        top.enter_square({}, -chip_.top_reach(), chip_.top_reach() - 1);
        top.count(work);

        Contest middle = contest(1);
        const std::array<Step, 6> candidates = predictors(top.winner() * 2, middle);
        chip_.bidirectional ? search_at_once(candidates, middle) : search_in_turn(candidates, middle);
        middle.count(work);
        centre_ = middle.winner() * 2;
        fields_[direction_][index()] = centre_;  // Unless the 16x16 block is searched.

        preprocess(work);
        searched_[direction_] = true;
        work.memory_bits += chip_.reference_bits(task.column - task.previous_column);
        work.cycles += chip_.cycles(direction_ + 1) - (direction_ == 0 ? 0 : chip_.cycles(1));
        return {Criterion::sad, 1 / sad_per_bit_};
    }

    Candidate best(Square block, const VectorPrice& price, LogicWork& work) override {
        Contest bottom{(*current_)[0], (*reference_)[0], block, chip_.range, price};
        bottom.enter_square(centre_, -2, 2);
        // BBME matches both sizes around one centre, so a 16x16 cost is a sum of 8x8 costs.
        bottom.count(work, !chip_.bidirectional || block.side <= settings().block);
        if (block.side == 16) {
            fields_[direction_][index()] = bottom.winner();
            if (!chip_.bidirectional) centre_ = bottom.winner();
        }
        return bottom.best();
    }

    void add_figures(LogicWork& work) const override {
        for (int directions = 1; directions <= 2 && searched_[directions - 1]; ++directions) {
            const std::string name = directions == 1 ? "bus_p_macroblock" : "bus_b_macroblock";
            const int bits = chip_.traffic(directions).total();
            add_figure(work, name + "_bits", bits);
            add_figure(work, name + "_percent",
                       100 * ratio(bits, chip_.conventional_traffic(directions).total()));
        }
    }

    std::vector<StageEnergy> matching_energy(const LogicWork& work, Energy /*per_operation*/) const override {
        return chip_.energy(preprocessed_, work.pixel_operations);
    }

    int index() const { return macroblock_.y / 16 * columns_ + macroblock_.x / 16; }

    Contest contest(int level) const {
        return {(*current_)[level],
                (*reference_)[level],
                {macroblock_.x >> level, macroblock_.y >> level, 16 >> level},
                chip_.range >> level,
                {}};
    }

    /// For the middle level: the top level's winner, zero, the left, top and top right neighbours, and this
    /// macroblock in the last frame. A missing neighbour is zero.
    std::array<Step, 6> predictors(Step from_top_level, const Contest& middle) const {
        const std::vector<Step>& field = fields_[direction_];
        const int column = macroblock_.x / 16;
        const bool above = macroblock_.y > 0;
        const auto neighbour = [&](bool exists, int offset) {
            return exists ? middle.allowed(field[index() + offset].halved()) : Step{};
        };
        return {from_top_level,
                Step{},
                neighbour(column > 0, -1),
                neighbour(above, -columns_),
                neighbour(above && column + 1 < columns_, 1 - columns_),
                neighbour(true, 0)};
    }

    /// ABME: a cross around the best candidate, twice as wide if all are zero.
    static void search_in_turn(const std::array<Step, 6>& candidates, Contest& middle) {
        for (const Step candidate : candidates) middle.enter(candidate);
        const Step centre = middle.winner();
        const bool still = std::count(candidates.begin(), candidates.end(), Step{}) == std::ssize(candidates);
        for (const Step arm : kCross) {
            middle.enter(centre + arm);
            if (still) middle.enter(centre + arm * 2);
        }
    }

    /// BBME: the first four different candidates, each with its cross less the arm that points back.
    static void search_at_once(const std::array<Step, 6>& candidates, Contest& middle) {
        int taken = 0;
        for (auto each = candidates.begin(); each != candidates.end() && taken < 4; ++each) {
            if (std::find(candidates.begin(), each, *each) != each) continue;
            ++taken;
            const Step back = std::abs(each->x) >= std::abs(each->y) ? Step{each->x < 0 ? 1 : -1, 0}
                                                                     : Step{0, each->y < 0 ? 1 : -1};
            middle.enter(*each);
            for (const Step arm : kCross) {
                if (arm != back) middle.enter(*each + arm);
            }
        }
    }

    PyramidChip chip_;
    double sad_per_bit_;
    int columns_;
    FrameCache<BinaryPyramid> cache_;
    std::shared_ptr<const BinaryPyramid> current_;
    std::shared_ptr<const BinaryPyramid> reference_;
    /// By direction: 16x16 winners, this frame's up to the current macroblock and the last frame's from
    /// there.
    std::array<std::vector<Step>, 2> fields_;
    std::array<bool, 2> searched_{};
    std::int64_t preprocessed_ = 0;
    int direction_ = 0;
    Square macroblock_{};
    Step centre_;
};

std::shared_ptr<const DigitalDesign> pyramid_design(Settings& settings, const SearchSettings& search,
                                                    const std::string& table, const std::string& engine) {
    check_original_reference(settings, search, table, engine);
    const PyramidKeys keys = read_pyramid_keys(settings, engine, search.range);
    const bool bbme = keys.chip.bidirectional;
    return make_design(matcher_recipe(
        bbme ? fmt::format("BBME, window {}", keys.chip.window) : "ABME", settings, search,
        {.lanes = bbme ? 512 : 256, .bits = 1, .counts_bits = true},
        {bbme ? "Wang, section 3.5.2" : "Wang, Table 3.14", EnergyModel::kCommonTechnology, ""},
        [=](FrameSize padded) { return std::make_unique<PyramidSearch>(keys, search, padded); }, true));
}
}  // namespace

void check_abme(Settings& settings) { read_pyramid_keys(settings, "abme", 1); }
void check_bbme(Settings& settings) { read_pyramid_keys(settings, "bbme", 1); }

std::shared_ptr<const DigitalDesign> read_abme(Settings& settings, const SearchSettings& search,
                                               const std::string& table) {
    return pyramid_design(settings, search, table, "abme");
}

std::shared_ptr<const DigitalDesign> read_bbme(Settings& settings, const SearchSettings& search,
                                               const std::string& table) {
    return pyramid_design(settings, search, table, "bbme");
}

}  // namespace anamo::reduced
