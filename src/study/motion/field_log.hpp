#pragma once
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "core/spill_file.hpp"
#include "motion/field.hpp"

namespace anamo {

/// The fields of one pass, to compare other passes with. All but the last MiB is kept on disk.
class FieldLog {
public:
    void append(const MotionField& field);

    /// Gives the fields in their order. Any number may read a finished log at once.
    class Reader {
    public:
        explicit Reader(const FieldLog& log) : log_{log} {}
        /// `field` must have the size of those appended.
        void next(MotionField& field);

    private:
        const FieldLog& log_;
        std::size_t next_piece_ = 0;
        std::string bytes_;
        std::size_t position_ = 0;
    };

private:
    std::shared_ptr<SpillFile> file_;
    std::vector<SpillFile::Piece> pieces_;  ///< Each holds whole fields.
    std::string latest_;                    ///< For each macroblock, the number of its blocks and then those.
};

}  // namespace anamo
