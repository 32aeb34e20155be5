#include "array/budget/tally.hpp"

#include <algorithm>

namespace anamo {

double Tally::sum_of(double Runs::*count) const {
    double sum = 0;
    for (const std::array<Runs, 2>& runs : by_route) sum += runs[0].*count + runs[1].*count;
    return sum;
}

/// A cell on a block's right or lower edge also lies in the 9x9 windows of the blocks beyond.
std::vector<int> Tally::cells_by_last_turn(const SectionRun& run) const {
    const int side = path_.settings.search.block;
    const int columns = run.section.box.width / side;
    const int rows = run.section.box.height / side;
    const int shared = path_.settings.architecture.exact_window ? 0 : 1;
    const FrameSize before = plan.with_margin({}, shared);
    const auto turn_at = [&](int column, int row) {
        return column < columns && row < rows ? run.last_turns[row * columns + column] : 0;
    };
    std::vector<int> cells(run.routes.size());
    if (!path_.settings.architecture.ends_early()) {
        cells.back() = (run.section.box.width + before.width) * (run.section.box.height + before.height);
        return cells;
    }
    for (int row = 0; row < rows; ++row) {
        for (int column = 0; column < columns; ++column) {
            const int width = side - shared + (column == 0 ? before.width : 0);
            const int height = side - shared + (row == 0 ? before.height : 0);
            const std::size_t own = turn_at(column, row);
            const std::size_t right = std::max(own, turn_at(column + 1, row));
            const std::size_t below = std::max(own, turn_at(column, row + 1));
            cells[own] += width * height;
            cells[right] += shared * height;
            cells[below] += shared * width;
            cells[std::max({right, below, turn_at(column + 1, row + 1)})] += shared;
        }
    }
    return cells;
}

/// From one pixel in sixteen. Successive samples take successive candidates.
void Tally::add_signals(const SectionRun& run) {
    const Plane& now = run.pair.current->luma;
    const Plane& before = run.pair.reference->luma;
    const PixelBox box = run.section.box;
    const int side = path_.settings.search.block;
    std::size_t turn = static_cast<std::size_t>(run.pair.index) * 15 % run.routes.size();
    const bool ends_early = path_.settings.architecture.ends_early();
    const FrameSize size = now.size();
    int sum = 0;
    std::int64_t samples = signals.samples;
    for (int y = 1; y < box.height; y += 4) {
        const std::uint8_t* const levels = now.row(box.y + y) + box.x;
        const std::size_t* const last_turns = &run.last_turns[y / side * (box.width / side)];
        for (int x = 1; x < box.width; x += 4) {
            const int level = levels[x];
            sum += level;
            if (++turn == run.routes.size()) turn = 0;
            if (ends_early && turn > last_turns[x / side] && samples > 0) continue;
            const Offset from = Offset{box.x + x, box.y + y} + path_.routes[run.routes[turn]].displacement;
            const int shifted =
                before.row(std::clamp(from.y, 0, size.height - 1))[std::clamp(from.x, 0, size.width - 1)];
            ++signals.levels[level];
            ++signals.differences[shifted - level + 255];
            ++samples;
        }
    }
    signals.samples = samples;
    signals.brightest_mean = std::max(signals.brightest_mean, 16.0 * sum / (box.width * box.height));
}

void Tally::add(const SectionRun& run) {
    const Architecture& architecture = path_.settings.architecture;
    const FrameSize size{run.section.box.width, run.section.box.height};
    const int window = architecture.exact_window ? 0 : 1;
    const auto all_blocks = static_cast<double>(run.last_turns.size());
    const auto write = [&](Writes& writes, FrameSize cells) {
        writes.turns += architecture.in_sections() ? cells.height : 1;
        writes.cells += static_cast<double>(cells.pixels());
        writes.blocks += all_blocks;
    };
    write(current, plan.with_margin(size, window));
    write(reference, plan.with_margin(size, window + 2 * path_.settings.search.range));
    if (run.section.box.x == 0 && run.section.box.y == 0) ++frames;
    add_signals(run);

    const std::vector<int> cells = cells_by_last_turn(run);
    std::vector<int> blocks(run.routes.size());
    for (const std::size_t turn : run.last_turns) ++blocks[turn];
    // A held plane serves the short hop in every direction.
    const auto shifting =
        static_cast<double>(plan.with_margin(size, window + (architecture.held_planes ? 2 : 0)).pixels());
    Runs once{1, shifting, 0, 0, all_blocks};
    for (std::size_t turn = std::ranges::max(run.last_turns) + 1; turn-- > 0;) {
        once.matching_cells += cells[turn];
        once.blocks += blocks[turn];
        const bool held = architecture.held_planes && turn > 0 &&
                          path_.routes[run.routes[turn]].follows(path_.routes[run.routes[turn - 1]]);
        Runs& sum = by_route[run.routes[turn]][held ? 1 : 0];
        for (const auto count :
             {&Runs::times, &Runs::shifting_cells, &Runs::matching_cells, &Runs::blocks, &Runs::all_blocks})
            sum.*count += once.*count;
    }
}

}  // namespace anamo
