#pragma once
#include "mc/samples.hpp"
#include "study/motion/pass_result.hpp"

namespace anamo {

/// Sets a pass against the baseline's on the same clip: its losses, each with how it varies over the clip,
/// and its power. Frames that either pass codes without loss, at any QP, are taken out of the pass's PSNR and
/// of the baseline's that it is set against, since their 100 dB would put a step into the curve.
Record score(PassResult& pass, PassResult baseline, Frequency frame_rate);

}  // namespace anamo
