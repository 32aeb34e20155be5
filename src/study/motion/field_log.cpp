#include "study/motion/field_log.hpp"

#include <type_traits>

#include "core/error.hpp"

namespace anamo {
namespace {
constexpr std::size_t kPieceBytes = std::size_t{1} << 20;
static_assert(std::is_trivially_copyable_v<BlockMotion>);
}  // namespace

void FieldLog::append(const MotionField& field) {
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            const Partitioning& blocks = field.at(column, row);
            latest_ += static_cast<char>(blocks.size());
            latest_.append(reinterpret_cast<const char*>(blocks.data()), blocks.size() * sizeof(BlockMotion));
        }
    }
    if (latest_.size() < kPieceBytes) return;
    if (!file_) file_ = SpillFile::shared();
    pieces_.push_back(file_->write(latest_));
    latest_.clear();
    latest_.shrink_to_fit();
}

void FieldLog::Reader::next(MotionField& field) {
    if (position_ == bytes_.size()) {
        const std::size_t piece = next_piece_++;
        bytes_ = piece < log_.pieces_.size() ? log_.file_->read(log_.pieces_[piece]) : log_.latest_;
        position_ = 0;
        if (piece > log_.pieces_.size() || bytes_.empty())
            throw Failure("a pass has more fields than the one that it is set against");
    }
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            Partitioning& blocks = field.at(column, row);
            blocks.resize(static_cast<unsigned char>(bytes_.at(position_++)));
            position_ += bytes_.copy(reinterpret_cast<char*>(blocks.data()),
                                     blocks.size() * sizeof(BlockMotion), position_);
        }
    }
}

}  // namespace anamo
