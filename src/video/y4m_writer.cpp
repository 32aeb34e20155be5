#include "video/y4m_writer.hpp"

#include <fmt/core.h>

extern "C" {
#include <libavutil/rational.h>
}

#include "core/error.hpp"

namespace anamo {

Y4mWriter::Y4mWriter(const std::filesystem::path& file, FrameSize size, Frequency frame_rate)
    : file_{file}, size_{size} {
    const AVRational rate = av_d2q(frame_rate.si, 1001000);
    file_.write(fmt::format("YUV4MPEG2 W{} H{} F{}:{} Ip A1:1 C420jpeg\n", size.width, size.height, rate.num,
                            rate.den));
}

void Y4mWriter::write(const Frame& frame) {
    if (frame.visible != size_) throw Failure("the frames of a Y4M file must have one size");
    file_.write("FRAME\n" + visible_samples(frame));
}

}  // namespace anamo
