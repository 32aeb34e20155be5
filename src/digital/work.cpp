#include "digital/work.hpp"

namespace anamo {

LogicWork& LogicWork::operator+=(const LogicWork& more) {
    for (const auto count : std::initializer_list<std::int64_t LogicWork::*>{
             &LogicWork::block_costs, &LogicWork::pixel_operations, &LogicWork::memory_bits,
             &LogicWork::cycles, &LogicWork::refining_operations, &LogicWork::buffer_bits,
             &LogicWork::register_bytes, &LogicWork::sums, &LogicWork::shared_vectors,
             &LogicWork::half_samples, &LogicWork::quarter_samples, &LogicWork::filtered_pixels,
             &LogicWork::written_bits, &LogicWork::schedule_sums, &LogicWork::schedule_comparisons})
        this->*count += more.*count;
    return *this;
}

void LogicWork::hold_block(PixelBox block) {
    register_bytes += block.width * block.height;
    buffer_bits += 8 * block.width * block.height;
}

void LogicWork::add_refining(PixelBox block, int candidates) {
    const int operations = candidates * block.width * block.height;
    block_costs += candidates;
    pixel_operations += operations;
    refining_operations += operations;
}

void LogicWork::interpolate(PixelBox block, const CodecTools& codec) {
    const int w = block.width;
    const int h = block.height;
    const int margins = codec.is_h264() ? 6 : 2;
    buffer_bits += 8 * (w + margins) * (h + margins);
    // Six taps go across, down, and down the samples across. The bilinear filter gives all three at once.
    half_samples += codec.is_h264() ? (w + 1) * (h + 6) + w * (h + 1) + (w + 1) * (h + 1) : (w + 2) * (h + 1);
}

}  // namespace anamo
