#pragma once
#include <string>
#include <utility>
#include <vector>

namespace anamo {

/// A netlist for `ngspice -b`.
struct Deck {
    std::string bench;  ///< What it measures: "transfer", "settling".
    std::string text;
};

/// While it lives, this thread's benches pass the cache by, and each leaves a deck in `decks`: that of its
/// last analysis without mismatch.
class DeckLog {
public:
    explicit DeckLog(std::vector<Deck>& decks) : decks_{decks}, outer_{std::exchange(current_, this)} {}
    ~DeckLog() { current_ = outer_; }
    DeckLog(const DeckLog&) = delete;
    DeckLog& operator=(const DeckLog&) = delete;

    /// Null where no decks are kept.
    static DeckLog* current() { return current_; }

    void begin_bench(std::string name) { decks_.push_back({std::move(name), {}}); }
    void keep(std::string text) {
        if (!decks_.empty()) decks_.back().text = std::move(text);
    }

private:
    static inline thread_local DeckLog* current_ = nullptr;
    std::vector<Deck>& decks_;
    DeckLog* outer_;
};

}  // namespace anamo
