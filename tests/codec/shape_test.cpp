#include "codec/shape/shape.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "codec/shape/arithmetic.hpp"
#include "codec/shape/blocks.hpp"
#include "core/error.hpp"
#include "support/catch.hpp"

using namespace anamo;

namespace {
template <class Inside>
BinaryImage plane_where(FrameSize size, Inside inside) {
    BinaryImage plane{size};
    for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < size.width; ++x) plane.set(x, y, inside(x, y));
    }
    return plane;
}

/// A disc, with one pixel in `one_in` turned over.
BinaryImage speckled_disc(FrameSize size, std::mt19937& random, unsigned one_in) {
    const auto centre_x = static_cast<int>(random() % size.width);
    const auto centre_y = static_cast<int>(random() % size.height);
    const auto radius = static_cast<double>(random() % 48);
    return plane_where(size, [&](int x, int y) {
        return (std::hypot(x - centre_x, y - centre_y) < radius) != (random() % one_in == 0);
    });
}

std::string bits_of(std::span<const std::uint8_t> bytes, std::int64_t count) {
    shape::BitReader in{bytes};
    std::string text;
    while (std::ssize(text) < count) text += in.next() ? '1' : '0';
    return text;
}

std::string bits_of(const CodedShape& coded) { return bits_of(coded.bytes, coded.bits); }

double information(bool symbol, unsigned zero_probability) {
    return -std::log2((symbol ? 65536 - zero_probability : zero_probability) / 65536.0);
}

/// Of a plane of one block, scanned by rows. Only transparent pixels lie above it and to its left.
double block_information(const BinaryImage& plane) {
    double bits = 0;
    for (int y = 0; y < 16; ++y) {
        for (int x = 0; x < 16; ++x) {
            const auto c = [&](int dx, int dy) {
                return shape::is_opaque(plane, std::min(x + dx, 15), y + dy) ? 1 : 0;
            };
            const int context = c(-1, 0) + 2 * c(-2, 0) + 4 * c(2, -1) + 8 * c(1, -1) + 16 * c(0, -1) +
                                32 * c(-1, -1) + 64 * c(-2, -1) + 128 * c(1, -2) + 256 * c(0, -2) +
                                512 * c(-1, -2);
            bits += information(plane.get(x, y), shape::kTransparentProbability[context]);
        }
    }
    return bits;
}
}  // namespace

TEST_CASE("an arithmetic code is read back whatever follows it, and is near the entropy", "[shape]") {
    std::mt19937 random{1};
    for (int trial = 0; trial < 200; ++trial) {
        std::vector<std::pair<bool, unsigned>> symbols(random() % 300);
        double entropy = 0;
        BitWriter out;
        out.make_room(1000);
        shape::ArithmeticEncoder encoder{out};
        for (auto& [symbol, zero] : symbols) {
            zero = trial % 4 == 0 ? 1 + 65534 * (random() % 2) : 1 + random() % 65535;
            symbol = trial % 3 == 0 ? random() % 2 == 0 : random() % 65536 >= zero;
            entropy += information(symbol, zero);
            encoder.put(symbol, zero);
        }
        encoder.finish();
        const std::int64_t length = out.bit_count();
        out.put(trial % 2 == 0 ? 0 : static_cast<std::int64_t>(random()), 32);
        CAPTURE(trial);

        const std::string code = bits_of(out.bytes(), length);
        CHECK(static_cast<double>(length) >= entropy);
        // Ending takes up to 3 bits, and stuffing one at each end and one in ten between.
        CHECK(static_cast<double>(length) <= (trial % 12 == 0 ? 1.1 : 1.02) * entropy + 5);
        CHECK_FALSE((code.starts_with("0000") || code.ends_with("000")));
        CHECK(code.find(std::string(11, '0')) == std::string::npos);

        shape::BitReader in{out.bytes()};
        shape::ArithmeticDecoder decoder{in};
        CHECK(std::all_of(symbols.begin(), symbols.end(),
                          [&](const auto& each) { return decoder.get(each.second) == each.first; }));
        decoder.finish();
        CHECK(in.left() == 8 * out.bytes().size() - length);
    }
}

TEST_CASE("plain blocks take the standard's type codes", "[shape]") {
    CHECK(bits_of(encode_shape(BinaryImage{{176, 144}})) == std::string(99, '1'));
    // The neighbours' numbers are 0 and 1 in the first row, and 12 and 37 in the second.
    const CodedShape full = encode_shape(BinaryImage{{32, 32}, true});
    CHECK(bits_of(full) == "001" + std::string{"01"} + "01" + "01");
    CHECK(full.bytes == std::vector<std::uint8_t>{0b00101010, 0b10111111});
    for (const auto& lengths : shape::kTypeCodeLengths)
        CHECK(std::is_permutation(lengths.begin(), lengths.end(), std::array{1, 2, 3}.begin()));
}

TEST_CASE("a border block costs what the model says of its cheaper scan", "[shape]") {
    std::mt19937 random{2};
    int transposed = 0;
    for (int trial = 0; trial < 40; ++trial) {
        const BinaryImage plane = speckled_disc({16, 16}, random, 10 + 3 * trial);
        const CodedShape coded = encode_shape(plane);
        if (coded.border_blocks == 0) continue;
        const BinaryImage turned = plane_where({16, 16}, [&](int x, int y) { return plane.get(y, x); });
        const double least = std::min(block_information(plane), block_information(turned));
        const auto code = static_cast<double>(coded.bits - 3);  // Less the type and the scan.
        CHECK(code >= least);
        CHECK(code <= least + 5);
        CHECK(encode_shape(turned).bits == coded.bits);
        transposed += bits_of(coded).starts_with("010") ? 1 : 0;
    }
    CHECK(transposed > 5);
    CHECK(transposed < 30);
}

TEST_CASE("the probabilities suit smooth borders", "[shape]") {
    // A table in another order, or of the other symbol, would take several times as many.
    const CodedShape disc =
        encode_shape(plane_where({176, 144}, [](int x, int y) { return std::hypot(x - 85, y - 70) < 60; }));
    const double circumference = 377;
    CHECK(static_cast<double>(disc.bits) < 99 * 2 + 1.5 * circumference);
}

TEST_CASE("the decoder gives back every plane", "[shape]") {
    std::mt19937 random{3};
    for (int trial = 0; trial < 60; ++trial) {
        const FrameSize size{1 + static_cast<int>(random() % 90), 1 + static_cast<int>(random() % 70)};
        const BinaryImage plane = speckled_disc(size, random, std::array{2U, 30U, 100000U}[trial % 3]);
        const CodedShape coded = encode_shape(plane);
        CAPTURE(trial);
        CHECK(std::ssize(coded.bytes) == coded.bits / 8 + 1);
        CHECK(decode_shape(coded.bytes, size) == plane);
    }
}

TEST_CASE("a damaged shape stream is refused or gives a plane, and one cut short is refused", "[shape]") {
    std::mt19937 random{4};
    const FrameSize size{40, 24};
    const BinaryImage plane = speckled_disc(size, random, 100);
    std::vector<std::uint8_t> bytes = encode_shape(plane).bytes;
    for (std::size_t length = 0; length < bytes.size(); ++length)
        CHECK_THROWS_AS(decode_shape(std::span{bytes}.first(length), size), InputError);

    std::size_t refused = 0;
    for (std::size_t bit = 0; bit < 8 * bytes.size(); ++bit) {
        std::vector<std::uint8_t> damaged = bytes;
        damaged[bit / 8] ^= static_cast<std::uint8_t>(1 << (bit % 8));
        try {
            const BinaryImage other = decode_shape(damaged, size);
            CHECK(other.size() == size);
        } catch (const InputError&) {
            ++refused;
        }
    }
    CHECK(refused > 6 * bytes.size());

    bytes.push_back(0xFF);
    CHECK_THROWS_WITH(decode_shape(bytes, size), Says("goes on after"));
    CHECK_THROWS_WITH(decode_shape(std::vector<std::uint8_t>(9, 0), size), Says("no valid type"));
    CHECK_THROWS_WITH(decode_shape(std::vector<std::uint8_t>(9, 0x7F), {8, 8}), Says("damaged"));
}

TEST_CASE("blocks with few opaque pixels go, up to the limit itself", "[shape]") {
    // Of 25, 26, 256 and 25 pixels; the last lies in the second word of a row, and is cut by the frame.
    const auto kept = [](int x, int y) {
        return (x >= 16 && x < 29 && y < 2) || (x >= 48 && x < 64 && y < 16);
    };
    const BinaryImage plane = plane_where(
        {69, 21}, [&](int x, int y) { return kept(x, y) || (x < 5 && y < 5) || (x >= 64 && y >= 16); });
    CHECK(without_small_blocks(plane, 25) == plane_where(plane.size(), kept));
    CHECK(without_small_blocks(plane, 24) == plane);
    CHECK(without_small_blocks(plane, 0) == plane);
}

TEST_CASE("only the object's pixels count in its error", "[shape]") {
    const BinaryImage object = plane_where({70, 3}, [](int x, int y) { return x >= 60 && y > 0; });
    Plane decoded{{80, 16}, 97};
    decoded.row(2)[69] = 110;
    decoded.row(0)[69] = 0;
    CHECK(squared_error_inside(object, Plane{{80, 16}, 100}, decoded) == 19 * 9 + 100);
}
