#include "cells/converters.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace anamo {
namespace {

Linearity linearity_of(const std::vector<double>& levels) {
    const double step = (levels.back() - levels.front()) / static_cast<double>(levels.size() - 1);
    Linearity worst;
    for (std::size_t i = 1; i < levels.size(); ++i) {
        worst.inl = std::max(worst.inl, std::abs((levels[i] - levels[0]) / step - static_cast<double>(i)));
        worst.dnl = std::max(worst.dnl, std::abs((levels[i] - levels[i - 1]) / step - 1));
    }
    return worst;
}

/// The least input that gives each code from 1 on, or a higher one.
std::vector<double> transitions(const SarConverter& adc) {
    std::vector<double> edges;
    double edge = adc.convert(-std::numeric_limits<double>::infinity()).upper_edge;
    while (std::ssize(edges) < kTopCode) {
        const SarConverter::Conversion above = adc.convert(edge);
        edges.resize(above.code, edge);
        edge = above.upper_edge;
    }
    return edges;
}

/// `output` takes a value from -1 to 1. With no delay, the best sine is a straight line against the input.
template <class Output>
double sine_test(const Output& output, double noise) {
    constexpr int kSamples = 8191;
    std::vector<double> in(kSamples);
    std::vector<double> out(kSamples);
    double mean = 0;
    double amplitude = 0;
    for (int i = 0; i < kSamples; ++i) {
        in[i] = std::cos(std::numbers::pi * (i + 0.5) / kSamples);
        out[i] = output(in[i]);
        mean += out[i] / kSamples;
        amplitude += 2 * in[i] * out[i] / kSamples;
    }
    double residual = noise * noise;
    for (int i = 0; i < kSamples; ++i) residual += std::pow(out[i] - mean - amplitude * in[i], 2) / kSamples;
    return std::log2(2 * amplitude / std::sqrt(12 * residual));
}

}  // namespace

DacWeights DacModel::drawn(std::span<const double> draws, const DieShift& shift) const {
    BitValues logarithms = mean;
    for (std::size_t k = 0; k < sensitivities.size(); ++k) {
        for (int bit = 0; bit < kConverterBits; ++bit)
            logarithms[bit] += draws[k] * sensitivities[k].response[bit];
    }
    DacWeights weights = nominal;
    for (int bit = 0; bit < kConverterBits; ++bit)
        weights.bits[bit] *= std::exp(logarithms[bit] + die_change(die_terms[bit], shift));
    return weights;
}

Current ComparatorModel::drawn(std::span<const double> draws, const DieShift& shift) const {
    Current sum = offset + Current{die_change(die_terms, shift)};
    for (std::size_t k = 0; k < sensitivities.size(); ++k) sum += draws[k] * sensitivities[k].response;
    return sum;
}

SarConverter::Conversion SarConverter::convert(double input) const {
    Conversion result{kTopCode, std::numeric_limits<double>::infinity()};
    for (int bit = kConverterBits - 1; bit >= 0; --bit) {
        const int trial = result.code & ~(1 << bit);
        const double threshold = dac(trial) + offset;
        if (input < threshold) result = {trial, std::min(result.upper_edge, threshold)};
    }
    return result;
}

Linearity linearity(const DacWeights& dac) {
    std::vector<double> levels(kTopCode + 1);
    for (int code = 0; code <= kTopCode; ++code) levels[code] = dac(code);
    return linearity_of(levels);
}

Linearity linearity(const SarConverter& adc) { return linearity_of(transitions(adc)); }

double effective_bits(const DacWeights& dac, double noise) {
    constexpr double kHalf = (kTopCode + 1) / 2.0;
    return sine_test([&](double x) { return dac(std::min(static_cast<int>(kHalf * (1 + x)), kTopCode)); },
                     noise);
}

double effective_bits(const SarConverter& adc, double noise) {
    const std::vector<double> edges = transitions(adc);
    const double step = (edges.back() - edges.front()) / (kTopCode - 1);
    const double middle = (edges.back() + edges.front()) / 2;
    return sine_test([&](double x) { return adc.convert(middle + x * step * (kTopCode + 1) / 2).code; },
                     noise / step);
}

}  // namespace anamo
