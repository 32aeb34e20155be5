#pragma once
#include "codec/encoder.hpp"

namespace anamo::h264 {

inline constexpr int kLeastQp = 0;
inline constexpr int kMostQp = 51;

/// H.264 Constrained Baseline.
std::unique_ptr<Encoder> make_encoder(const EncoderSettings& settings, int qp, const StreamFormat& format);

}  // namespace anamo::h264
