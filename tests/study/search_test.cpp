#include "study/optimize/search.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/random.hpp"
#include "support/catch.hpp"

using namespace anamo;

namespace {
/// Two gate areas u and v, from 1 to 64. The spec is floor + p / u + q / v <= 1, as by Pelgrom's law.
struct PelgromCircuit {
    double floor;
    double p;
    double q;
    double power_factor = 1;
    double area_factor = 1;

    double power(double u, double v) const { return power_factor * (u + 6 * v); }
    double area(double u, double v) const { return area_factor * (6 * u + v); }
    /// By the Cauchy-Schwarz inequality.
    double least_power() const {
        return power_factor * std::pow(std::sqrt(p) + std::sqrt(6 * q), 2) / (1 - floor);
    }
};

std::vector<PelgromCircuit> drawn_circuits(std::uint64_t seed, std::size_t count) {
    RandomStream stream{{seed, 0}, 0};
    const auto between = [&](double low, double high) {
        return low * std::pow(high / low, stream.uniform());
    };
    std::vector<PelgromCircuit> circuits(count);
    for (PelgromCircuit& each : circuits)
        each = {between(0.1, 0.5), between(1, 6), between(1, 6), between(1, 4), between(1, 4)};
    return circuits;
}

/// Of 1 %, and the same whenever the point is tried.
double roughness(const std::vector<double>& x, std::uint64_t seed) {
    RandomStream stream{
        {seed, 1}, static_cast<std::uint64_t>(1e3 * x[0]), static_cast<std::uint64_t>(1e3 * x[1])};
    return 1 + 0.01 * stream.normal();
}

struct SearchLog {
    std::map<std::pair<std::size_t, std::vector<double>>, DesignScore> tried;
    std::vector<SearchEnd> ends;

    /// Of the designs that meet the spec: power, area and combination.
    std::vector<std::tuple<double, double, std::size_t>> met() const {
        std::vector<std::tuple<double, double, std::size_t>> all;
        for (const auto& [design, score] : tried) {
            if (!score.costs.empty() && score.violation <= 0)
                all.emplace_back(std::exp(score.costs.front()), std::exp(score.costs.back()), design.first);
        }
        return all;
    }
};

SearchLog logged_search(const SearchSpace& space, std::size_t budget, const DesignScorer& score) {
    SearchLog log;
    log.ends = search_space(space, budget, [&](std::size_t c, const std::vector<double>& x) {
        return log.tried[{c, x}] = score(c, x);
    });
    CHECK(log.tried.size() <= budget);
    return log;
}

SearchLog search_circuits(const std::vector<PelgromCircuit>& circuits, std::size_t objectives) {
    const SearchSpace space{std::vector<std::size_t>(circuits.size(), 2), objectives};
    return logged_search(space, space.usual_budget(), [&](std::size_t c, const std::vector<double>& x) {
        const PelgromCircuit& circuit = circuits[c];
        const double u = std::pow(64, x[0]);
        const double v = std::pow(64, x[1]);
        std::vector costs{std::log(circuit.power(u, v)), std::log(circuit.area(u, v))};
        costs.resize(objectives);
        return DesignScore{x, costs,
                           std::asinh((circuit.floor + circuit.p / u + circuit.q / v) * roughness(x, c) - 1)};
    });
}
}  // namespace

TEST_CASE("The search ends within 5 % of a dense grid's best, with a fifth of its evaluations",
          "[optimize]") {
    for (std::uint64_t seed = 0; seed < 12; ++seed) {
        RandomStream weights{{seed, 0}, 0};
        const double first = 1 + 6 * weights.uniform();
        const double second = 1 + 6 * weights.uniform();
        const auto two_sizes = [&](std::size_t, const std::vector<double>& x) {
            const double u = std::pow(64, x[0]);
            const double v = std::pow(64, x[1]);
            return DesignScore{x,
                               {std::log(5 + 2 * u + v)},
                               std::asinh((0.3 + first / u + second / v) * roughness(x, seed) - 1)};
        };
        double on_grid = HUGE_VAL;
        for (int i = 0; i <= 10; ++i) {
            for (int j = 0; j <= 10; ++j) {
                const DesignScore score = two_sizes(0, {i / 10.0, j / 10.0});
                if (score.violation <= 0) on_grid = std::min(on_grid, std::exp(score.costs[0]));
            }
        }
        CAPTURE(seed);
        CHECK(std::get<0>(std::ranges::min(logged_search({{2}}, 24, two_sizes).met())) < 1.05 * on_grid);
    }
}

TEST_CASE("The search ends once it keeps finding the same cost, and announces only what it tries",
          "[optimize]") {
    // The least of u + v with 1 / u + 1 / v = 1 is 4.
    std::vector<std::vector<double>> announced;
    std::map<std::vector<double>, double> costs;
    const auto score = [&](std::size_t, const std::vector<double>& x) {
        const double u = std::pow(8, x[0]);
        const double v = std::pow(8, x[1]);
        DesignScore found{x, {std::log(u + v)}, std::asinh(1 / u + 1 / v - 1)};
        costs[x] = found.violation <= 0 ? u + v : HUGE_VAL;
        return found;
    };
    const std::vector<SearchEnd> ends =
        search_space({{2}}, 100, score, [&](const std::vector<DesignPlace>& coming) {
            for (const DesignPlace& design : coming) announced.push_back(design.place);
        });
    CHECK(ends == std::vector{SearchEnd::searched});
    CHECK(costs.size() < 50);
    CHECK(std::ranges::any_of(costs, [](const auto& each) { return each.second < 1.02 * 4; }));
    CHECK(announced.size() >= 5);
    for (const std::vector<double>& place : announced) CHECK(costs.contains(place));
}

TEST_CASE("Among eight circuits, the search finds the least power that the closed form gives", "[optimize]") {
    constexpr std::size_t kProblems = 12;
    std::size_t designs = 0;
    for (std::uint64_t seed = 0; seed < kProblems; ++seed) {
        const std::vector<PelgromCircuit> circuits = drawn_circuits(seed, 8);
        const double least = std::ranges::min(circuits, {}, &PelgromCircuit::least_power).least_power();
        const SearchLog log = search_circuits(circuits, 1);
        const auto [power, area, chosen] = std::ranges::min(log.met());
        CAPTURE(seed, least);
        CHECK(power < 1.05 * least);
        CHECK(circuits[chosen].least_power() < 1.03 * least);
        designs += log.tried.size();
    }
    // A search of each circuit by itself would take 24 designs.
    CHECK(designs < kProblems * 8 * 24 / 2);
}

TEST_CASE("The front that is found lies close to every point of the true one", "[optimize]") {
    for (std::uint64_t seed = 0; seed < 12; ++seed) {
        const std::vector<PelgromCircuit> circuits = drawn_circuits(seed, seed % 2 == 0 ? 1 : 4);
        std::vector<std::pair<double, double>> found;
        for (const auto& [power, area, c] : search_circuits(circuits, 2).met())
            found.emplace_back(power, area);
        const std::vector<std::size_t> front = pareto_front(found);
        // The true front is among the designs that meet the spec exactly.
        double worst = 0;
        for (const PelgromCircuit& circuit : circuits) {
            for (int step = 0; step <= 500; ++step) {
                const double u = std::pow(64, step / 500.0);
                const double v = circuit.q / (1 - circuit.floor - circuit.p / u);
                if (v < 1 || v > 64) continue;
                double nearest = HUGE_VAL;
                for (const std::size_t i : front) {
                    nearest = std::min(nearest, std::max(found[i].first / circuit.power(u, v),
                                                         found[i].second / circuit.area(u, v)));
                }
                worst = std::max(worst, nearest);
            }
        }
        CAPTURE(seed);
        CHECK(worst < 1.1);
    }
}

TEST_CASE("A front keeps a circuit that no weighting of power and area would choose", "[optimize]") {
    const std::vector<std::pair<double, double>> factors{{1, 9}, {9, 1}, {5, 5}, {14, 14}};
    const SearchSpace space{{1, 1, 1, 1}, 2};
    const SearchLog log =
        logged_search(space, space.usual_budget(), [&](std::size_t c, const std::vector<double>& x) {
            const double u = std::pow(64, x[0]);
            return DesignScore{
                x, {std::log(factors[c].first * u), std::log(factors[c].second * u)}, std::asinh(3 / u - 1)};
        });
    std::vector<std::pair<double, double>> found;
    for (const auto& [power, area, c] : log.met()) found.emplace_back(power, area);
    const std::vector<std::size_t> front = pareto_front(found);
    REQUIRE(front.size() == 3);
    CHECK_THAT(found[front[1]].first, WithinRel(15, 0.03));
    CHECK(log.ends[3] == SearchEnd::dropped);
    CHECK(std::ranges::count_if(log.tried, [](const auto& each) { return each.first.first == 3; }) == 1);
}

TEST_CASE("Combinations that fail, or never meet the spec, do not hide the one that does", "[optimize]") {
    const SearchSpace space{{1, 1, 0, 1}};
    const SearchLog log =
        logged_search(space, space.usual_budget(), [&](std::size_t c, const std::vector<double>& x) {
            if (c == 2) return DesignScore{x, {std::log(900)}, -0.5};
            const double u = std::pow(64, x[0]);
            // The last works only in the upper part of its range, and so not at the middle.
            if (c == 0 || (c == 3 && u < 10)) return DesignScore{x, {}, 3};
            return DesignScore{
                x, {std::log(c == 1 ? u : 5 * u)}, std::asinh(c == 1 ? 0.2 + 1 / u : 30 / u - 1)};
        });
    CHECK_THAT(std::get<0>(std::ranges::min(log.met())), WithinRel(150, 0.1));
    CHECK(log.ends[0] == SearchEnd::failed);
    CHECK(log.ends[2] == SearchEnd::searched);
}

TEST_CASE("The search closes in on the supply under which a circuit fails", "[optimize]") {
    for (const double lowest : {1.5, 1.7, 1.9, 2.1}) {
        const SearchSpace space{{1}};
        const SearchLog log =
            logged_search(space, space.usual_budget(), [&](std::size_t, const std::vector<double>& x) {
                const double supply = 1.2 * std::pow(2.5 / 1.2, x[0]);
                return supply < lowest ? DesignScore{x, {}, 3} : DesignScore{x, {std::log(supply)}, -0.6};
            });
        CHECK_THAT(std::get<0>(std::ranges::min(log.met())), WithinRel(lowest, 0.03));
    }
}
