#pragma once
#include <cstdint>
#include <span>

#include "video/frame.hpp"

namespace anamo {

/// Encodes frames of one size, IPPP, with libavcodec's mpeg4 on the calling thread, at a fixed QP and with
/// motion_est=zero, and returns the stream's bits. It is what our encoder's speed is measured against.
std::int64_t encode_with_libavcodec(std::span<const Frame* const> frames, int qp);

/// Not every build of libavcodec has it.
bool has_x264();
/// The same for H.264, with x264's preset ultrafast, which does a small search of its own and no deblocking.
std::int64_t encode_with_x264(std::span<const Frame* const> frames, int qp);

}  // namespace anamo
