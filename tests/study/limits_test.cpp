#include <malloc.h>

#include "core/random.hpp"
#include "small_study.hpp"
#include "study/motion/field_log.hpp"
#include "study/motion/pass.hpp"
#include "support/catch.hpp"
#include "support/repeated.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
/// 0 under a sanitizer, which has an allocator of its own.
std::int64_t heap_bytes() {
    const struct mallinfo2 heap = mallinfo2();
    return static_cast<std::int64_t>(heap.uordblks + heap.hblkhd);
}

MotionField numbered_field(std::uint64_t number) {
    RandomStream random{{1, number}, 0};
    MotionField field{{352, 288}};
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            const auto vector = MotionVector::whole_pixels(static_cast<int>(random() % 9), row);
            field.at(column, row).assign(random() % 33, {.vector = vector});
        }
    }
    return field;
}
}  // namespace

TEST_CASE("a study past a limit is refused as it is read", "[limits]") {
    const auto [flag, complaint] = GENERATE(table<std::string, std::string>({
        {"dies=100001", "from 1 to 100000"},
        {"video.frames=10000001", "from 2 to 10000000"},
        {"video.scale=8193x16", "from 1 to 8192"},
        {"video.clips=[" + repeated("'a',", 1001) + "]", "limit of 1000 clips"},
        {"sweep.dies=[" + repeated("100000,", 11) + "]", "limit of 1000000"},
        {"conditions={corners=['tt','ff','ss','fs','sf'], supplies=[2,2.1,2.2], "
         "temperatures=[271,272,273,274,275,276,277]}",
         "limit of 100"},
    }));
    CHECK_THROWS_AS(read_motion_study(small_settings({flag})), InputError);
    CHECK_THROWS_WITH(read_motion_study(small_settings({flag})), Says(complaint));
}

TEST_CASE("a memory's size that comes from the mirror's key is blamed on that key", "[limits]") {
    const auto characterize = [] {
        const std::vector<MotionPoint> points = read_motion_study(
            Settings::from_text("cells.ideal = true\ncells.memory.circuit = 'dummy'\ncells.mirror "
                                "= { circuit = 'simple', size = '0.1um' }",
                                "s.toml"));
        if (points.front().analog) points.front().analog->characterize(Frequency{30});
    };
    CHECK_THROWS_WITH(characterize(), Says("s.toml:3:") && Says("cells.mirror.size does not suit"));
}

TEST_CASE("a long log of fields stays out of memory, and gives each back", "[limits]") {
    constexpr int kFields = 70;  // 64 kB each.
    FieldLog logs[2];
    const std::int64_t before = heap_bytes();
    for (int i = 0; i < 2 * kFields; ++i) logs[i % 2].append(numbered_field(i));
    CHECK(heap_bytes() - before < 4'500'000);

    FieldLog::Reader reader{logs[1]};
    MotionField field{{352, 288}};
    for (int i = 0; i < kFields; ++i) {
        reader.next(field);
        REQUIRE(field == numbered_field(2 * i + 1));
    }
    CHECK_THROWS_AS(reader.next(field), Failure);
}

TEST_CASE("a pass needs no more memory late in a clip than early", "[limits]") {
    const std::vector<std::string> flags =
        GENERATE(std::vector<std::string>{"engine=analog"},
                 std::vector<std::string>{"engine=full", "search.vector_cost=true"},
                 std::vector<std::string>{"engine=full", "encoder.codec=h264"});
    CAPTURE(flags);
    Settings settings = small_settings(flags);
    for (const char* flag : {"video.frames=200", "video.scale=16x16", "encoder.qp=[20]", "search.range=1"})
        settings.set(flag);
    const MotionPoint point = read_motion_study(settings).front();
    ClipSource source = point.clips.front();
    source.memory_budget = 0;
    const MotionSource motion = point.analog ? motion_source(point.analog->characterize(Frequency{30}),
                                                             point.search, Realism::mismatch, {})
                                             : motion_source(point.digital.value_or(DigitalEngine{}).design);
    std::int64_t most[2]{};
    int frame = 0;
    run_pass(Clip{source}, motion, point.encoder, {{}, [&] {
                                                       std::int64_t& half = most[frame++ / 100];
                                                       half = std::max(half, heap_bytes());
                                                   }});
    REQUIRE(frame == 200);
    CHECK(most[1] - most[0] < 4000);
}
