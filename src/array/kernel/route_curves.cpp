#include "array/kernel/route_curves.hpp"

#include <algorithm>

namespace anamo {
namespace {

/// Mismatch grows as the root of the current, so the levels lie closer toward black.
RouteFit route_fit() {
    const Nodes levels{{14, 72, 160, 236}, {1, 1, 1, 1}};
    const PolynomialFit fit{levels, kRouteTerms - 1};
    RouteFit narrow{};
    for (std::size_t level = 0; level < kRouteTerms; ++level) {
        narrow.levels.at(level) = static_cast<float>(levels.x[level]);
        for (int power = 0; power < kRouteTerms; ++power)
            narrow.shares.at(level).at(power) = static_cast<float>(fit.share(power, level));
    }
    return narrow;
}

}  // namespace

RouteCurves::RouteCurves(const Datapath& path)
    : path_{path},
      fit_{route_fit()},
      // The window starts a pixel early, and the short hop may first go a pixel the wrong way.
      reach_{path.settings.search.range + 2},
      stride_{kTileWidth + 2 * reach_ + kLanes} {
    for (const Route& route : path.routes) {
        std::optional<std::size_t> node;
        Offset at = route.displacement;
        for (const Step& step : route.steps) {
            node = node_for(node, at - step.at, step);
            at = step.at;
        }
        last_nodes_.push_back(node.value());
        nodes_[last_nodes_.back()].last = true;
        nodes_[last_nodes_.back()].shift = trim_shift(path, route);
    }
    // A node has room for the rows of all that read it, even where those lie beyond the array.
    std::ptrdiff_t rows = reach_;
    for (Node& node : nodes_) {
        node.start = (rows - reach_ + 1 - node.needed.first.y) * stride_;
        rows += kTileHeight + 1 + node.needed.last.y - node.needed.first.y;
    }
    if (path.cost_model == CostModel::exact) rows = kTileHeight + 2 * reach_;
    curves_.resize((rows + 1) * stride_);
}

std::size_t RouteCurves::node_for(std::optional<std::size_t> parent, Offset from, const Step& step) {
    auto found = std::ranges::find_if(nodes_, [&](const Node& node) {
        return node.parent == parent && node.from == from && node.slot == step.slot;
    });
    if (found == nodes_.end()) found = nodes_.insert(found, {parent, from, step.slot, {step.at, step.at}});
    Box& box = found->needed;
    box = {{std::min(box.first.x, step.at.x), std::min(box.first.y, step.at.y)},
           {std::max(box.last.x, step.at.x), std::max(box.last.y, step.at.y)}};
    return found - nodes_.begin();
}

void RouteCurves::select(std::span<const std::size_t> routes) {
    for (Node& node : nodes_) node.selected = false;
    for (const std::size_t route : routes) {
        for (std::optional node = last_nodes_[route]; node; node = nodes_[*node].parent)
            nodes_[*node].selected = true;
    }
}

std::ptrdiff_t RouteCurves::place_of(Offset cell) const {
    return (cell.y - corner_.y + reach_) * stride_ + cell.x - corner_.x + reach_;
}

std::ptrdiff_t RouteCurves::distance_to(std::size_t route) const {
    const Offset sender = path_.routes[route].steps.back().at;
    return nodes_[last_nodes_[route]].start + sender.y * stride_ + sender.x;
}

float* RouteCurves::values_of(const Node& node, Offset cell) {
    const int column = cell.x - corner_.x + reach_;
    return curves_[node.start + place_of(cell) - column].data() + (node.last ? kRouteTerms : 1) * column;
}

void RouteCurves::compute(const Die& die, PixelBox tile) {
    corner_ = {tile.x, tile.y};
    if (die.cost_model() == CostModel::exact) return;
    for (const Node& node : nodes_) {
        // No candidate that is offered goes beyond the border cells.
        const Offset first{std::max(tile.x - 1 + node.needed.first.x, -kBorderCells),
                           std::max(tile.y - 1 + node.needed.first.y, -kBorderCells)};
        const Offset end{
            std::min(tile.x + tile.width + node.needed.last.x, die.size().width + kBorderCells),
            std::min(tile.y + tile.height + node.needed.last.y, die.size().height + kBorderCells)};
        if (!node.selected || first.x >= end.x || first.y >= end.y) continue;
        kernels_.hop({die.curves(node.slot, first), end.x - first.x, end.y - first.y,
                      node.parent ? values_of(nodes_[*node.parent], first + node.from) : nullptr,
                      values_of(node, first), stride_, pixel_limits(path_), &fit_, node.last, node.shift});
    }
}

}  // namespace anamo
