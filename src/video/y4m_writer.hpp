#pragma once
#include <filesystem>

#include "core/files.hpp"
#include "core/units.hpp"
#include "video/frame.hpp"

namespace anamo {

/// Writes the visible part of frames as 4:2:0 YUV4MPEG2. The file appears on commit(), or not at all.
class Y4mWriter {
public:
    Y4mWriter(const std::filesystem::path& file, FrameSize size, Frequency frame_rate);

    void write(const Frame& frame);
    void commit() { file_.commit(); }

private:
    WholeFile file_;
    FrameSize size_;
};

}  // namespace anamo
