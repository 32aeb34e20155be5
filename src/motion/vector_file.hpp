#pragma once
#include <filesystem>
#include <vector>

#include "core/files.hpp"
#include "motion/field.hpp"

namespace anamo {

/// Writes `frame,x,y,width,height,dx,dy[,ref]` field by field. The file appears on commit(), or not at all.
class VectorFileWriter {
public:
    /// Without the `ref` column, every block must refer to the previous frame.
    explicit VectorFileWriter(const std::filesystem::path& file, bool reference_column = false);

    /// `frame` counts from 0, so the first predicted frame is 1.
    void write(int frame, const MotionField& field);
    void commit() { file_.commit(); }

private:
    WholeFile file_;
    bool reference_column_;
};

/// One field for each of a clip's `frame_count` frames, by frame index. A macroblock without rows is intra,
/// as all of frame 0 is. Rows may come in any order. A macroblock that is predicted from both directions has
/// the blocks of each, which may differ in size. Overlaps within a direction, gaps within a macroblock, and
/// blocks or references outside the (padded) clip are InputErrors. Vectors may point out of the frame.
std::vector<MotionField> read_vector_file(const std::filesystem::path& file, FrameSize size, int frame_count);

}  // namespace anamo
