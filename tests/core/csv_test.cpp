#include "core/csv.hpp"

#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;

namespace {
using Numbers = std::vector<double>;

Numbers read(std::string_view text) {
    const test::ScratchDirectory scratch;
    CsvReader table{scratch.write("t.csv", text), {{{"rate"}}, {{"psnr", "psnr_db"}}}};
    Numbers numbers;
    while (table.next()) numbers.insert(numbers.end(), {table.number(0), table.number(1)});
    return numbers;
}
}  // namespace

TEST_CASE("A table reads the same however it was saved", "[csv]") {
    const std::string text = GENERATE(
        "rate,psnr\n1200.5,30.25\n2400,-3\n", "\xEF\xBB\xBFrate,psnr\r\n1200.5,30.25\r\n2400,-3",
        "rate,psnr\r1200.5,30.25\r2400,-3\r", "sep=;\nRate;PSNR\n1200,5;30,25\n2400;-3\n",
        "rate\tpsnr\n1200,5\t30,25\n2400\t\u22123\n", "  rate   psnr\n  1200.5 30.25\n+2.4e3\t-3\n",
        "\"rate\", \"psnr\"\n\"1200,5\", \"30,25\"\n\"2400\",\"-3\"\n",
        "\"Clip A,,\nrate and psnr by QP\n\nrate,psnr,\n\n1200.5,30.25,\n,,\n# a note, and more, and "
        "more\n2400,-3\n\n",
        "qp,PSNR (dB),note,Rate [kbit/s]\n3,30.25,\"two\nlines, \"\"quoted\"\"\",1200.5\n7,-3,,2400\n",
        "# rate,psnr_db\n1200.5,30.25\n2400,-3\n", "rate,psnr\n\"1,200.5\",30.25\nrate,psnr\n\"2,400\",-3\n",
        "rate;psnr\n1.200,5;30,250\n2\u00A0400;-3\n");
    CAPTURE(text);
    CHECK(read(text) == Numbers{1200.5, 30.25, 2400, -3});
}

TEST_CASE("A table that is ambiguous or wrong is refused at its line", "[csv]") {
    const auto [text, message] = GENERATE(table<std::string, std::string>({
        {"", "no row of headings; the table must start with rate,psnr"},
        {"100,30\n", "no row of headings"},
        {"title\nrate,ssim\n1,2\n", "t.csv:2: has no column \"psnr\""},
        {"rate,psnr,RATE\n1,2,3\n", "two columns are named \"rate\""},
        {"rate,psnr\n\n100,5,30,25\n", "t.csv:3: has 4 values under 2 headings; write decimals with a point"},
        {"rate,psnr\n100\n", "t.csv:2: psnr has no value"},
        {"rate,psnr\n100,inf\n", "psnr \"inf\" is not a finite number"},
        {"rate,psnr\n100k,30\n", "rate \"100k\" is not"},
        {"rate,psnr\n1.2.3,30\n", "rate \"1.2.3\" is not"},
        {"rate,psnr\n#DIV/0!,30\n", "rate \"#DIV/0!\" is not"},
        {"rate,psnr\n\"1,200\",30\n", "decimal mark or a thousands separator"},
        {"rate;psnr\n1.200;30,5\n", "decimal mark or a thousands separator"},
        {"rate,psnr\n1,2\n\"3,4\n", "t.csv:3: a quotation mark is never closed"},
    }));
    CAPTURE(text);
    CHECK_THROWS_AS(read(text), InputError);
    CHECK_THROWS_WITH(read(text), Says(message));
}

TEST_CASE("Written fields stay text", "[csv]") {
    CHECK(csv_field("foreman.y4m") == "foreman.y4m");
    CHECK(csv_field("-1.5e-3") == "-1.5e-3");
    CHECK(csv_field("a,\"b\"\n") == "\"a,\"\"b\"\"\n\"");
    CHECK(csv_field("a;b") == "\"a;b\"");
    for (const std::string formula : {"=1+1", "+A1", "-1+A1", "@SUM(A1)", "\t=1"}) {
        CHECK(csv_field(formula) == "\"'" + formula + "\"");
    }
}
