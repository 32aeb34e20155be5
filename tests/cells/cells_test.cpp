#include <cmath>
#include <numeric>

#include "cells/draws.hpp"
#include "cells/fit.hpp"
#include "cells/ideal.hpp"
#include "support/catch.hpp"

using namespace anamo;

namespace {
template <class Function>
std::vector<double> on(const Nodes& nodes, Function function) {
    std::vector<double> values;
    values.reserve(nodes.x.size());
    for (const double x : nodes.x) values.push_back(function(x));
    return values;
}

double correlation(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size());
}
}  // namespace

TEST_CASE("A fit returns any polynomial of its degree") {
    RandomStream random{{1, 0}, 0};
    for (int degree = 1; degree <= Polynomial::kMaxDegree; ++degree) {
        Polynomial wanted;
        for (int power = 0; power <= degree; ++power)
            wanted.coefficients[power] = random.normal() / std::pow(300, power);
        for (const Nodes& nodes : {Nodes::even(-13, 300, 17), Nodes::for_winners(0, 310, 17)}) {
            const Polynomial fitted = PolynomialFit{nodes, degree}(wanted);
            for (const double x : {0.0, 0.7, 41.0, 299.0}) CHECK_THAT(fitted(x), WithinAbs(wanted(x), 1e-7));
            CHECK_THAT(wanted.slope(41), WithinAbs((wanted(41.001) - wanted(40.999)) / 0.002, 1e-8));
        }
    }
}

TEST_CASE("The fit for winners is right where candidates compete") {
    const auto huber = [](double x) { return std::hypot(x, 60) - 60; };
    const auto error_at_3 = [&](const Nodes& nodes) {
        return std::abs(PolynomialFit{nodes, 4, 1}(on(nodes, huber))(3) - huber(3));
    };
    CHECK(error_at_3(Nodes::for_winners(0, 300, 33)) < 0.2 * error_at_3(Nodes::even(0, 300, 33)));
}

TEST_CASE("Central differences give a square-law device's response and mean shift") {
    // y = x (1 + e)^2 with sigma(e) = 0.1 has the response 0.2 x and the mean 1.01 x.
    const Nodes nodes = Nodes::even(0, 255, 9);
    const auto with = [&](double e) { return on(nodes, [&](double x) { return x * (1 + e) * (1 + e); }); };
    Curve curve = fit_curve({nodes, 4}, with(0),
                            {{"big", Variation::threshold, with(0.1), with(-0.1)},
                             {"small", Variation::threshold, with(1e-5), with(-1e-5)}});
    CHECK_THAT(curve.mean(100), WithinAbs(1, 1e-6));
    CHECK_THAT(curve.sigma(100), WithinAbs(20, 1e-6));
    CHECK_THAT(curve.drawn(std::vector{-1.0, 0.0})(100), WithinAbs(81, 1e-6));
    drop_negligible(curve, nodes, 0.1);
    REQUIRE(curve.sensitivities.size() == 1);
    CHECK(curve.sensitivities[0].device == "big");
}

TEST_CASE("A table follows a cubic between its points and is level beyond them") {
    const Nodes nodes = Nodes::for_winners(0, 10, 9);
    const Tabulated table{nodes.x, on(nodes, [](double x) { return x * x * x - x; })};
    CHECK_THAT(table(0.01), WithinAbs(1e-6 - 0.01, 1e-9));
    CHECK_THAT(table(9), WithinAbs(720, 1e-9));
    CHECK_THAT(table(11), WithinAbs(990, 1e-9));
}

TEST_CASE("An ideal cell's gain error scales the offset too") {
    const SignalRange signal;
    const CellModel mirror = ideal_linear_cell({signal.offset, 0, 255}, signal.lsb(), 1, 0.01);
    CHECK_THAT((mirror.curve.sigma(0) * signal.lsb()).si, WithinRel(10e-9, 1e-9));
    CHECK_THAT((mirror.curve.sigma(255) * signal.lsb()).si, WithinRel(110e-9, 1e-9));
    CHECK_THAT(ideal_squarer({}, 0).curve.nominal(255), WithinRel(255.0, 1e-12));
}

TEST_CASE("Draws are standard normal, and independent across everything that names them") {
    constexpr int kCount = 20000;
    const double four_sigma = 4 / std::sqrt(kCount);
    const auto row = [](DieId die, const char* device, Variation variation, int y) {
        std::vector<double> draws(kCount);
        draw_row(die, device, variation, y, draws);
        return draws;
    };
    const std::vector<double> base = row({1, 2}, "m1", Variation::threshold, 3);
    CHECK_THAT(std::accumulate(base.begin(), base.end(), 0.0) / kCount, WithinAbs(0, four_sigma));
    CHECK_THAT(correlation(base, base), WithinAbs(1, std::sqrt(2) * four_sigma));
    for (const auto& other :
         {row({2, 2}, "m1", Variation::threshold, 3), row({1, 3}, "m1", Variation::threshold, 3),
          row({1, 2}, "m2", Variation::threshold, 3), row({1, 2}, "m1", Variation::current_factor, 3),
          row({1, 2}, "m1", Variation::threshold, 4)}) {
        CHECK_THAT(correlation(base, other), WithinAbs(0, four_sigma));
    }
    CHECK(draw_at({1, 2}, "m1", Variation::threshold, 40, 3) == base[40 + kBorderCells]);
}
