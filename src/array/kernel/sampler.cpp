#include "array/kernel/sampler.hpp"

#include <algorithm>
#include <utility>

#include "cells/draws.hpp"

namespace anamo {

ChainSampler::ChainSampler(std::optional<DieId> die, int frame_width, const DiePlane& plane)
    : die_{die}, frame_width_{frame_width}, plane_{plane} {}

void ChainSampler::Rows::resize(std::size_t rows, std::size_t cells) {
    length_ = (cells + kSampleRun - 1) / kSampleRun * kSampleRun;
    values_.resize(std::max(values_.size(), rows * length_));
    starts_.resize(rows);
    for (std::size_t row = 0; row < rows; ++row) starts_[row] = (*this)[row];
}

/// At x = 0.
const double* ChainSampler::draws(const std::string& device, Variation variation, int y) {
    Draws*& row = known_[&device];
    if (row == nullptr) row = &draws_[{device, variation}];
    if (is_shared(device)) y = 0;
    if (row->y != y && die_) {
        const std::size_t cells = frame_width_ + 2 * kBorderCells;
        row->values.resize(cells + kSampleRun);
        draw_row(*die_, device, variation, y, {row->values.data(), cells});
        row->y = y;
    }
    return row->values.data() + kBorderCells;
}

void ChainSampler::draw_die_factors(const Stage& stage, CellRun cells) {
    const std::vector<DieTerm>& terms = stage.curve.die_terms;
    die_factors_.resize(terms.size(), cells.count);
    for (int i = 0; i < cells.count; ++i) {
        const DieShift shift = plane_.at(cells.x + stage.at.x + i * cells.step, cells.y + stage.at.y);
        for (std::size_t k = 0; k < terms.size(); ++k) die_factors_[k][i] = terms[k].factor(shift);
    }
}

void ChainSampler::draw_coefficients(const Stage& stage, CellRun cells) {
    const std::vector<Sensitivity>& sensitivities = stage.curve.sensitivities;
    Polynomial base = stage.curve.nominal;
    std::vector<const double*> rows;
    std::vector<const Polynomial*> responses;
    if (die_) {
        base.add(stage.curve.mean);
        spaced_.resize(sensitivities.size(), cells.count);
        for (const Sensitivity& sensitivity : sensitivities) {
            const double* row =
                draws(sensitivity.device, sensitivity.variation, cells.y + stage.at.y) + cells.x + stage.at.x;
            if (is_shared(sensitivity.device)) {
                base.add(sensitivity.response, *row);
                continue;
            }
            if (cells.step != 1) {
                double* const packed = spaced_[rows.size()];
                for (int i = 0; i < cells.count; ++i) packed[i] = row[i * cells.step];
                row = packed;
            }
            rows.push_back(row);
            responses.push_back(&sensitivity.response);
        }
        if (plane_.level()) {
            for (const DieTerm& term : stage.curve.die_terms)
                base.add(term.response, term.factor(plane_.at(0, 0)));
        } else {
            draw_die_factors(stage, cells);
            rows.insert(rows.end(), die_factors_.all().begin(), die_factors_.all().end());
            for (const DieTerm& term : stage.curve.die_terms) responses.push_back(&term.response);
        }
    }
    coefficients_.resize(base.coefficients.size(), cells.count);
    std::vector<double> weights(rows.size());
    for (std::size_t power = 0; power < base.coefficients.size(); ++power) {
        for (std::size_t k = 0; k < rows.size(); ++k) weights[k] = responses[k]->coefficients[power];
        kernels_.combine(rows, weights.data(), base.coefficients[power], coefficients_[power],
                         coefficients_.length());
    }
    for (const LeakagePath& leakage : stage.curve.leakage) {
        if (die_) add_leakage(stage, leakage, cells);
    }
}

void ChainSampler::add_leakage(const Stage& stage, const LeakagePath& leakage, CellRun cells) {
    const int y = cells.y + stage.at.y;
    std::vector<const double*> rows;
    rows.reserve(leakage.weights.size());
    for (const LeakagePath::Weight& weight : leakage.weights)
        rows.push_back(draws(weight.device, Variation::threshold, y));
    // It is dense enough for straight lines between its entries.
    constexpr int kEntriesAStep = 64;
    const int middle = leakage.steps_each_way() * kEntriesAStep;
    std::vector<Polynomial>& table = leakage_tables_[&leakage];
    for (int i = static_cast<int>(table.size()); i <= 2 * middle + 1; ++i)
        table.push_back(leakage.change((i - middle) * leakage.step / kEntriesAStep));
    const Voltage of_die = leakage.shift_of(plane_.at(0, 0));
    const bool level = plane_.level();
    for (int i = 0; i < cells.count; ++i) {
        const int x = cells.x + stage.at.x + i * cells.step;
        Voltage shift = level ? of_die : leakage.shift_of(plane_.at(x, y));
        for (std::size_t k = 0; k < rows.size(); ++k) shift += rows[k][x] * leakage.weights[k].shift;
        const double place = std::clamp(shift / leakage.step * kEntriesAStep + middle, 0.0, 2.0 * middle);
        const auto below = static_cast<std::size_t>(place);
        for (int power = 0; power <= Polynomial::kMaxDegree; ++power) {
            const double low = table[below].coefficients[power];
            coefficients_[power][i] +=
                low + (place - static_cast<double>(below)) * (table[below + 1].coefficients[power] - low);
        }
    }
}

void ChainSampler::sample(const Chain& chain, CellRun cells, std::span<const double> inputs, Rows& outputs) {
    outputs.resize(inputs.size(), cells.count);
    for (std::size_t node = 0; node < inputs.size(); ++node)
        std::fill_n(outputs[node], outputs.length(), inputs[node]);
    for (const Stage& stage : chain) {
        draw_coefficients(stage, cells);
        for (std::size_t node = 0; node < inputs.size(); ++node) {
            kernels_.evaluate(coefficients_.all(), stage.curve.low, stage.curve.high, outputs[node],
                              outputs.length());
        }
    }
}

void ChainSampler::fit(const PolynomialFit& fit, int degree, const Rows& samples, Rows& coefficients) const {
    coefficients.resize(degree + 1, samples.length());
    std::vector<double> shares(samples.all().size());
    for (int power = 0; power <= degree; ++power) {
        for (std::size_t node = 0; node < shares.size(); ++node) shares[node] = fit.share(power, node);
        kernels_.combine(samples.all(), shares.data(), 0, coefficients[power], samples.length());
    }
}

void ChainSampler::fit(const Chain& chain, CellRun cells, const PolynomialFit& to, int degree,
                       Rows& coefficients) {
    if (chain.size() != 1) {
        sample(chain, cells, to.nodes().x, samples_);
        return fit(to, degree, samples_, coefficients);
    }
    // The fit is linear in one stage's coefficients, so each power is fitted once for all cells.
    const Curve& curve = chain.front().curve;
    std::vector<std::vector<double>>& shares = refits_[{&curve, &to}];
    for (int power = static_cast<int>(shares.size()); power <= degree; ++power) {
        std::vector<double>& by_power = shares.emplace_back(Polynomial::kMaxDegree + 1);
        for (std::size_t node = 0; node < to.nodes().x.size(); ++node) {
            double term = to.share(power, node);
            for (double& share : by_power)
                share += std::exchange(term, term * std::clamp(to.nodes().x[node], curve.low, curve.high));
        }
    }
    draw_coefficients(chain.front(), cells);
    coefficients.resize(degree + 1, cells.count);
    for (int power = 0; power <= degree; ++power)
        kernels_.combine(coefficients_.all(), shares[power].data(), 0, coefficients[power],
                         coefficients.length());
}

}  // namespace anamo
