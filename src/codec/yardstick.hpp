#pragma once
#include <cstdint>
#include <span>

#include "video/frame.hpp"

namespace anamo {

/// Encodes frames of one size, IPPP, with libavcodec's mpeg4 on the calling thread, at a fixed QP and with
/// motion_est=zero, and returns the stream's bits. It is what our encoder's speed is measured against.
std::int64_t encode_with_libavcodec(std::span<const Frame* const> frames, int qp);

}  // namespace anamo
