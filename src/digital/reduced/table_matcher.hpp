#pragma once
#include "digital/matching/quarter_table.hpp"
#include "digital/reduced/matcher.hpp"

namespace anamo::reduced {

/// A full search of masked samples, on an array with one processing element for each pixel of a macroblock.
class TableMatcher : public Matcher {
public:
    explicit TableMatcher(const SearchSettings& settings)
        : Matcher{settings, false}, table_{settings.criterion, settings.range} {}

protected:
    Candidate best(Square block, const VectorPrice& price, LogicWork& work) override {
        const std::int64_t candidates = table_.candidates(block);
        work.block_costs += candidates;
        work.pixel_operations += candidates * operations(block);
        slots_ += candidates * block.side * block.side;
        work.register_bytes += candidates * std::max(0, block.side * block.side - operations(block));
        return table_.best(block, price);
    }

    /// For one candidate.
    virtual int operations(Square block) const = 0;

    /// Masking switches elements off, but the array still takes whole pixels and a cycle for each candidate.
    /// Its buffer keeps `bits` of each.
    void load_whole_pixels(const MacroblockTask& task, const SampleMask& mask, int bits, LogicWork& work) {
        table_.fill(task.current(), task.reference({}), task.column, task.row, &mask);
        work.memory_bits += task.memory_bits(settings().range);
        work.buffer_bits += bits * task.swept_pixels(settings().range);
        work.cycles += table_.candidates(square_of(task.box()));
    }

    QuarterTable& table() { return table_; }
    /// The pixel operations that the same search would have taken unmasked.
    std::int64_t slots() const { return slots_; }

private:
    QuarterTable table_;
    std::int64_t slots_ = 0;
};

}  // namespace anamo::reduced
