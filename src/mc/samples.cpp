#include "mc/samples.hpp"

#include <algorithm>
#include <numeric>

namespace anamo {
namespace {
/// Only this process reads the bytes again, so they are as they lie in memory.
class Packer {
public:
    template <class Items>
    void add(const Items& items) {
        const std::size_t count = std::size(items);
        bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
        bytes.append(reinterpret_cast<const char*>(std::data(items)), count * sizeof items[0]);
    }

    std::string bytes;
};

class Unpacker {
public:
    explicit Unpacker(std::string_view bytes) : rest_{bytes} {}

    bool done() const { return rest_.empty(); }

    template <class Items>
    Items next() {
        std::size_t count = 0;
        rest_.remove_prefix(rest_.copy(reinterpret_cast<char*>(&count), sizeof count));
        Items items(count, {});
        if (count > 0)
            rest_.remove_prefix(rest_.copy(reinterpret_cast<char*>(items.data()), count * sizeof items[0]));
        return items;
    }

private:
    std::string_view rest_;
};
}  // namespace

std::vector<double> deviations_of(std::vector<double> parts) {
    // About the first part, equal parts give exactly zero.
    const double first = parts.empty() ? 0 : parts.front();
    for (double& part : parts) part -= first;
    const double sum = std::accumulate(parts.begin(), parts.end(), 0.0);
    for (double& part : parts) part -= sum / static_cast<double>(parts.size());
    return parts;
}

void Record::set(const Measure& measure, Reading reading) {
    std::erase_if(entries, [&](const Entry& entry) { return entry.measure == measure.name; });
    entries.push_back({std::string{measure.name}, std::move(reading)});
}

const Reading* Record::find(const Measure& measure) const {
    const auto entry = std::ranges::find(entries, measure.name, &Entry::measure);
    return entry == entries.end() ? nullptr : &entry->reading;
}

std::optional<double> Record::value(const Measure& measure) const {
    const Reading* const reading = find(measure);
    return reading == nullptr ? std::nullopt : std::optional{reading->value};
}

Samples::Samples(std::size_t conditions, std::size_t clips, std::optional<std::size_t> dies)
    : conditions_{conditions},
      clips_{clips},
      drawn_{dies.has_value()},
      cells_(conditions * clips * dies.value_or(1)) {}

std::vector<Site> Samples::sites(std::optional<std::size_t> condition,
                                 std::optional<std::size_t> clip) const {
    std::vector<Site> sites;
    for (std::size_t k = condition.value_or(0); k <= condition.value_or(conditions_ - 1); ++k) {
        for (std::size_t c = clip.value_or(0); c <= clip.value_or(clips_ - 1); ++c) sites.push_back({k, c});
    }
    return sites;
}

void Samples::put(Site site, std::size_t die, const Record& record) {
    Packer head;
    head.add(record.reason);
    for (const Record::Entry& entry : record.entries) {
        head.add(entry.measure);
        head.add(std::span{&entry.reading.value, 1});
        head.add(entry.reading.segments);
        head.add(entry.reading.regions);
    }
    cells_[index(site, die)] = {file_->write(head.bytes + record.detail).offset,
                                static_cast<std::uint32_t>(head.bytes.size()),
                                static_cast<std::uint32_t>(record.detail.size())};
}

Record Samples::readings(Site site, std::size_t die) const {
    const Cell& cell = cells_.at(index(site, die));
    const std::string bytes = file_->read({cell.offset, cell.head_bytes});
    Unpacker head{bytes};
    Record record;
    record.reason = head.next<std::string>();
    using Numbers = std::vector<double>;
    while (!head.done()) {
        record.entries.push_back({head.next<std::string>(),
                                  {head.next<Numbers>().at(0), head.next<Numbers>(), head.next<Numbers>()}});
    }
    return record;
}

std::string Samples::detail(Site site, std::size_t die) const {
    const Cell& cell = cells_.at(index(site, die));
    return file_->read({cell.offset + cell.head_bytes, cell.detail_bytes});
}

void Samples::keep(std::size_t dies) {
    cells_.resize(std::min(cells_.size(), dies * conditions_ * clips_));
    cells_.shrink_to_fit();
}

}  // namespace anamo
