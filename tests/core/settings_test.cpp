#include "core/settings.hpp"

#include <cmath>

#include "core/quantity.hpp"
#include "core/random.hpp"
#include "core/spelling.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;

namespace {
double size_of(Settings settings) {
    return settings.quantity("cells.size", Length{1e-6}, Length{1e-7}, Length{1e-4}).si;
}

std::string unread_complaint(const std::string& toml) {
    Settings settings = Settings::from_text(toml, "study.toml");
    settings.integer("dies", 1, 1, 10);
    settings.integer("search.range", 7, 1, 16);
    settings.text("search.criterion", "sad");
    settings.has("video.size");
    try {
        settings.refuse_unread();
    } catch (const InputError& error) {
        return error.what();
    }
    return "accepted";
}
}  // namespace

TEST_CASE("every spelling of a quantity gives the same double") {
    for (const char* text : {"2.88um", "2.88 \u00b5m", "2.88\u00a0\u03bcm", "2.88u", " +2880 nm ", "2,88um",
                             "2.88e-6", "2.88e-6m", "0.00288mm"}) {
        INFO(text);
        CHECK(parse_quantity(text, "m").si == 2.88e-6);
    }
    for (const char* text : {"6mV um", "6 mV\u00b7\u00b5m", "6mV*um", "6mVum", "6 um mV", "6n"}) {
        INFO(text);
        CHECK(parse_quantity(text, "V m").si == 6e-9);
    }
    CHECK(parse_quantity("0.2fF/um", "F/m").si == 2e-10);
    CHECK(parse_quantity("1% um", "m").si == 1e-8);
    CHECK(parse_quantity("3mm\u00b2", "m2").si == 3e-6);
    CHECK(parse_quantity("2%", "").si == 0.02);
    CHECK(parse_quantity("2m", "A").si == 2e-3);
    CHECK(parse_quantity("2m", "m").si == 2);
    CHECK(parse_quantity("10MHz", "Hz").si == 1e7);
    CHECK(parse_quantity("10Meg", "Hz").si == 1e7);
    CHECK(parse_quantity("300K", "K").si == 300);
    CHECK_THAT(parse_quantity("\u221240 \u00b0C", "K").si, WithinAbs(233.15, 1e-12));
    CHECK_THAT(parse_quantity("27C", "K").si, WithinAbs(300.15, 1e-12));
    CHECK(parse_any_quantity("5fF").unit == "F");
    CHECK(parse_any_quantity("2 k\u03a9").si == 2000);
    CHECK(parse_any_quantity("2u").unit.empty());
}

TEST_CASE("ambiguous or damaged quantities are refused") {
    CHECK_THROWS_WITH(parse_quantity("1M", "Hz"), Says("0.001") && Says("1Meg"));
    CHECK_THROWS_WITH(parse_quantity("1,000um", "m"), Says("thousands"));
    CHECK_THROWS_WITH(parse_any_quantity("2m"), Says("milli or metres"));
    for (const char* text : {"", "um", "2uA", "2umx", "1mil", "2.8.8um", "nan", "inf", "1e999", "1e308T",
                             "2 3", "2um2", "2um/"}) {
        INFO(text);
        CHECK_THROWS_AS(parse_quantity(text, "m"), InputError);
    }
    CHECK_THROWS_AS(parse_quantity("5u", "m2"), InputError);
    CHECK_THROWS_AS(parse_quantity("5mm", "m2"), InputError);
    CHECK_THROWS_AS(parse_quantity("80F", "K"), InputError);
}

TEST_CASE("formatted quantities read back") {
    CHECK(format_quantity(Power{0.0147}) == "14.7 mW");
    CHECK(format_quantity(Power{0.99996}) == "1 W");
    CHECK(format_quantity(Area{3.5e-7}) == "0.35 mm2");
    CHECK(format_quantity(Area{1.2e-9}) == "1200 um2");
    CHECK(format_quantity(Current{0}) == "0 A");
    RandomStream random{{1, 0}, 0};
    for (int i = 0; i < 300; ++i) {
        const double value = random.normal() * std::pow(10.0, 30 * random.uniform() - 20);
        for (const char* unit : {"m", "m2", "W", "Hz", "V m", "F/m", "K", ""}) {
            REQUIRE_THAT(parse_quantity(format_si(value, unit, 6), unit).si, WithinRel(value, 1e-5));
        }
    }
}

TEST_CASE("a bare number out of range says how it was read") {
    CHECK_THROWS_WITH(size_of(Settings::from_text("[cells]\nsize = 2", "study.toml")),
                      Says("study.toml:2:8") && Says("SI units") && Says("\"2um\""));
    CHECK_THROWS_WITH(Settings::from_text("t = 27").si_number("t", "K", 300, 200, 400), Says("\"27C\""));
    CHECK_THROWS_WITH(Settings::from_text("[cells]\nsize = 2.88um"), Says(":2:") && Says("need quotes"));
    CHECK_THROWS_WITH(Settings::from_text("f = 20000").si_number("f", "Hz", 30, 0.01, 1e4),
                      Says("SI units") && !Says("as in"));
    CHECK_THROWS_WITH(Settings::from_text("f = 10").si_number("f", "Hz", 1e6, 1e3, 1e9), Says("\"10MHz\""));
    CHECK_THROWS_WITH(Settings::from_text("b = [[1/9, 0]]"), Says("\"1/9\""));
}

TEST_CASE("a point that may mark thousands makes no whole number") {
    CHECK_THROWS_WITH(Settings::from_text("n = 1.000").integer("n", 5, 1, 5000),
                      Says("1.000") && Says("whole number"));
    CHECK(Settings::from_text("n = 10.0").integer("n", 5, 1, 5000) == 10);
    CHECK(Settings::from_text("x = 2.000").number("x", 5, 1, 5000) == 2);
}

TEST_CASE("a settings file reads the same however it was saved") {
    const test::ScratchDirectory folder;
    std::string utf16 = "\xFF\xFE";
    for (const char c : std::string{"cells.size = \"2.88\xB5m\"\r\n"}) utf16 += {c, '\0'};
    for (const std::string& bytes : {std::string{"\xEF\xBB\xBF[cells]\r\nsize = \"2.88\u00b5m\"\r\n"},
                                     std::string{"[cells]\rsize = '2.88\xB5m'"}, utf16, utf16.substr(2)}) {
        CHECK(size_of(Settings::from_file(folder.write("s.toml", bytes))) == 2.88e-6);
    }
}

TEST_CASE("an unknown key is named with its place and the nearest key") {
    CHECK(unread_complaint("dies = 2\n[search]\nrange = 3") == "accepted");
    CHECK_THAT(unread_complaint("[search]\nrnage = 3"), Says("study.toml:2:") && Says("\"search.range\"?"));
    CHECK_THAT(unread_complaint("[serach]\nrange = 3"), Says("\"search.range\"?"));
    CHECK_THAT(unread_complaint("[search]\ndies = 3"), Says("\"dies\"?") && Says("above the first"));
    CHECK_THAT(unread_complaint("[search]\nzzz = 3"), Says("criterion, range"));
    CHECK_THAT(unread_complaint("search = 3"), Says("it is a table"));
    CHECK_THAT(unread_complaint("video.sise = 3"), Says("\"video.size\"?"));
    CHECK_THAT(unread_complaint("video.size = 3"), Says("no effect"));
    CHECK_FALSE(nearest_spelling("banana", {"sad", "ssd"}));
    CHECK_THROWS_WITH(Settings::from_text("\"a.b\" = 1\n[a]\nb = 2"), Says("a.b is set twice"));
}

TEST_CASE("values are checked for type and range") {
    Settings settings = Settings::from_text(
        "n = 2.5\nm = 11\nf = 1\nc = 'SSD'\nl = [1, 2]\nx = nan\n"
        "gain = '1%'\nloss_percent = '5%'\nbig = '99999999999999999999'");
    CHECK_THROWS_WITH(settings.integer("n", 0, 0, 10), Says("whole number"));
    CHECK_THROWS_WITH(settings.integer("m", 0, 0, 10), Says("from 0 to 10"));
    CHECK_THROWS_WITH(settings.integer("big", 0, 0, 10), Says("from 0 to 10"));
    CHECK_THROWS_WITH(settings.flag("f", false), Says("true or false"));
    CHECK_THROWS_WITH(settings.choice("c", "sad", {"sad", "ssd"}), Says("\"ssd\"?"));
    CHECK_THROWS_WITH(settings.number("l", 0, 0, 10), Says("not a list"));
    CHECK_THROWS_WITH(settings.number("x", 0, 0, 10), Says("finite"));
    CHECK(settings.number("gain", 0, 0, 1) == 0.01);
    CHECK(settings.number("loss_percent", 0, 0, 100) == 5);
}

TEST_CASE("flags take TOML or bare text, and override the file") {
    Settings settings = Settings::from_text("clip = 'a.y4m'\nother = 'b.y4m'", "folder/study.toml");
    for (const char* flag : {"clip=1#2.y4m", "qp=3,7", "names=[a b, 'c']", "cells = {size = '2um'}"}) {
        settings.set(flag);
    }
    CHECK(settings.resolve("clip", settings.text("clip", "")) == "1#2.y4m");
    CHECK(settings.resolve("other", settings.text("other", "")) == "folder/b.y4m");
    CHECK(settings.integers("qp", {}, 1, 31) == std::vector<std::int64_t>{3, 7});
    CHECK(settings.texts("names", {}) == std::vector<std::string>{"a b", "c"});
    CHECK(size_of(settings) == 2e-6);
    CHECK(settings.names_in("cells") == std::vector<std::string>{"size"});
    CHECK(settings.resolved().front().value.text() == "1#2.y4m");
    CHECK_THROWS_WITH(settings.set("dies"), Says("key=value"));
}

TEST_CASE("a sweep is the grid of its keys times its linked points") {
    Settings settings = Settings::from_text(
        "[sweep]\n\"z.size\" = [1, 2]\na.range = [3, 4, 5]\n"
        "[[sweep.points]]\nw = 6\n[[sweep.points]]\nw = 7\nl = 8");
    auto points = settings.sweep();
    REQUIRE(points.size() == 12);
    const auto digits = [](Settings& point) {
        std::string text;
        for (const char* key : {"w", "l", "z.size", "a.range"}) text += point.text(key, "-");
        point.refuse_unread();
        return text;
    };
    CHECK(digits(points[0].settings) == "6-13");
    CHECK(digits(points[1].settings) == "6-14");
    CHECK(digits(points[11].settings) == "7825");
    CHECK(points[11].keys == std::vector<std::string>{"w", "l", "z.size", "a.range"});

    settings.set("a.range=9");
    settings.set("w=0");
    points = settings.sweep();
    REQUIRE(points.size() == 4);
    CHECK(digits(points[3].settings) == "0829");
    CHECK(Settings{}.sweep().size() == 1);
}

TEST_CASE("a malformed or huge sweep is refused") {
    CHECK_THROWS_WITH(Settings::from_text("sweep.a = []").sweep(), Says("no values"));
    CHECK_THROWS_WITH(Settings::from_text("sweep.a = 3").sweep(), Says("list"));
    CHECK_THROWS_WITH(Settings::from_text("[sweep.points]\na = 3").sweep(), Says("double brackets"));
    CHECK_THROWS_WITH(Settings::from_text("sweep.a = [3]\n[[sweep.points]]\na = 1").sweep(), Says("twice"));
    std::string huge;
    for (int i = 0; i < 70; ++i) huge += "sweep.k" + std::to_string(i) + " = [1, 2]\n";
    CHECK_THROWS_WITH(Settings::from_text(huge).sweep(), Says("limit of 1000"));
}

TEST_CASE("An amount takes no percentage, which would be read as a hundredth") {
    Settings settings = Settings::from_text("level = '3%'\nwell = '10k'");
    CHECK(settings.amount("well", "electrons", 1e9) == 1e4);
    CHECK_THROWS_WITH(settings.amount("level", "grey levels", 255),
                      Says("is 3%, but must be a number of grey levels"));
}
