#include "support/text.hpp"

#include "support/text_file.hpp"
#include "support/time.hpp"
#include "support/url.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

using namespace std::string_literals;

TEST_CASE("a duration needs its unit") {
    CHECK(parse_duration("500ms") == 500ms);
    CHECK(parse_duration(" 1.5 s") == 1500ms);
    CHECK(parse_duration("5min") == 300s);
    CHECK(parse_duration("2H") == 7200s);
    for (const char* text : {"", "10", "s", "-1s", "5m", "1e30s", "nans", "1,5s", "5 minutes"}) {
        INFO(text);
        CHECK_FALSE(parse_duration(text));
    }
    CHECK(format_duration(600ms) == "600ms");
    CHECK(format_duration(300s) == "300s");
}

TEST_CASE("text for a log or a message stays on one line and in UTF-8") {
    CHECK(printable("Café 東京 🙂") == "Café 東京 🙂");
    CHECK(printable("a\nb\x1B[2J") == "a\\x0Ab\\x1B[2J");
    CHECK(printable("\xC2\x9B") == "\\xC2\\x9B");
    for (const char* broken :
         {"\xFF", "\xC3", "\xC0\x80", "\xE0\x80\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80"}) {
        CHECK_FALSE(is_utf8(broken));
        CHECK(is_utf8(printable(broken)));
    }
    CHECK(quote(std::string(1000, 'x')).size() < 100);
}

TEST_CASE("only a name that is close is suggested") {
    const Lines names{"poll_interval", "port", "agneovo-po-55", "agneovo-po-55-basic"};
    CHECK(nearest("prot", names) == "port");
    CHECK(nearest("pollinterval", names) == "poll_interval");
    CHECK(nearest("PO-55", names) == "agneovo-po-55");
    CHECK_FALSE(nearest("elephant", names));
}

TEST_CASE("a file reads the same however it was saved") {
    const std::string clean = "é€\n";
    CHECK(decode_text("\xEF\xBB\xBFé€\r\n") == clean);
    CHECK(decode_text("\xE9\x80\r") == clean);
    CHECK(decode_text("\xFF\xFE\xE9\x00\xAC\x20\r\0\n\0"s) == clean);
    CHECK(decode_text("\xFE\xFF\x00\xE9\x20\xAC\0\n"s) == clean);
    CHECK(decode_text("\xE9\x00\xAC\x20\n\0"s) == clean);
    CHECK(decode_text("\xFF\xFE\x3D\xD8\x42\xDE"s) == "🙂");
}

TEST_CASE("a file that cannot be read says why") {
    const Folder folder;
    CHECK_THAT(read_text_file(folder.path() / "missing").error(), mentions("No such file"));
    CHECK_THAT(read_text_file(folder.path()).error(), mentions("directory"));
    CHECK_THAT(read_text_file("/dev/zero").error(), mentions("8 MiB"));
}

TEST_CASE("a URL comes apart") {
    const Url url = parse_url("WSS://me%40home:p@ss/w%3Ard@[::1]:9001/mqtt").value();
    CHECK(url.scheme == "wss");
    CHECK(url.username == "me@home");
    CHECK(url.password == "p@ss/w:rd");
    CHECK(url.host == "::1");
    CHECK(url.port == 9001);
    CHECK(url.path == "/mqtt");
    for (const char* text : {"broker", "mqtt://", "mqtt://a:0", "mqtt://a:65536", "mqtt://a:b",
                             "mqtt://a b", "mqtt://[::1"}) {
        INFO(text);
        CHECK_FALSE(parse_url(text));
    }
}

TEST_CASE("one stray byte does not spoil a file's UTF-8, nor one lucky pair its Windows-1252") {
    CHECK(decode_text("Süd, Café, Ru\xEB") == "Süd, Café, Ruë");
    CHECK(decode_text("\x84gro\xDF\x93 S\xFC"
                      "d") == "„groß“ Süd");
}

}  // namespace
}  // namespace d2m::test
