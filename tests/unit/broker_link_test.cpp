// The bytes here are from RFC 6455, section 5.7, and from the MQTT standards.

#include "gateway/mqtt/keep_alive.hpp"
#include "gateway/mqtt/reason_codes.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/open_websocket.hpp"

namespace d2m::test {
namespace {

std::string raw(std::string_view digits) {
    return text_of(hex(digits));
}

std::vector<Packet> packets_in(const std::string& stream, std::size_t piece, std::size_t longest) {
    PacketReader reader{longest};
    std::vector<Packet> packets;
    for (std::size_t at = 0; at < stream.size(); at += piece) {
        for (std::string_view rest = std::string_view{stream}.substr(at, piece); !rest.empty();) {
            if (auto packet = reader.take(rest).value()) {
                packets.push_back(std::move(*packet));
            }
        }
    }
    return packets;
}

TEST_CASE("packets are found however the stream is cut") {
    const std::string publish = raw("30 80 01 0001 61") + std::string(125, 'x');
    const auto packets =
        packets_in(raw("D0 00") + publish + raw("40 02 0007"), GENERATE(1U, 3U, 999U), 1000);
    REQUIRE(packets.size() == 3);
    CHECK(packets[0].type() == PacketType::pingresp);
    CHECK(packets[1].bytes() == publish);
    CHECK(packets[2].bytes() == raw("40 02 0007"));
}

TEST_CASE("a message that is too long is cut, and the next one is intact") {
    const auto packets = packets_in(
        raw("32 FF 7F 0001 61 0007 F0 7F") + std::string(16376, 'x') + raw("D0 00"), 100, 20);
    REQUIRE(packets.size() == 2);
    CHECK(packets[0].bytes() == raw("32 14 0001 61 0007 00 7F") + std::string(13, 'x'));

    std::string_view endless = "\x30\xFF\xFF\xFF\xFF\x01";
    CHECK(!PacketReader{20}.take(endless));
}

TEST_CASE("CONNACK gives every limit, among properties that do not matter") {
    const auto word = read_broker_word(
        {0x20,
         raw("00 00 1D 22000A 210014 2400 2500 2700001F40 2800 2A00 130005 26 000161 000162")});
    REQUIRE(word);
    CHECK(word->limits.in_flight == 20);
    CHECK(word->limits.delivery == Delivery{false, 0});
    CHECK(word->limits.packet_size == 8000);
    CHECK(!word->limits.has_wildcards);
    CHECK(word->keepalive == 5s);
    CHECK(!read_broker_word({0x20, raw("00 00 03 2100")}));
    CHECK(!read_broker_word({0x20, raw("00")}));
}

TEST_CASE("DISCONNECT is put into words, with the broker's own") {
    const auto reason = [](std::string_view body) {
        return explain_disconnect(read_broker_word({0xE0, raw(body)}).value()).reason;
    };
    CHECK_THAT(reason(""), mentions("normal disconnection"));
    CHECK_THAT(reason("8B"), mentions("server shutting down, code 0x8B"));
    CHECK_THAT(reason("9C 0A 1F00020A21 1C00026232"),
               mentions(R"(saying "\x0A!", and points to "b2")"));
}

TEST_CASE("a silent broker is given up after one and a half keepalives") {
    const TimePoint start{};
    KeepAlive keep_alive{20s, start};
    CHECK(!keep_alive.take_ping(start + 14s));
    REQUIRE(keep_alive.wake_at() == start + 15s);
    CHECK(keep_alive.take_ping(start + 15s));
    keep_alive.sent(start + 29s);
    REQUIRE(keep_alive.wake_at() == start + 30s);
    CHECK(!keep_alive.failure(start + 29s));
    CHECK(keep_alive.failure(start + 30s));
}

TEST_CASE("a request whose answer was dropped ends the connection, and a slow one does not") {
    const TimePoint start{};
    KeepAlive keep_alive{60s, start};
    keep_alive.asked(1, start);
    REQUIRE(keep_alive.wake_at() == start + 4s);
    CHECK(keep_alive.take_ping(start + 4s));
    CHECK(!keep_alive.failure(start + 50s));
    keep_alive.heard(start + 50s);
    keep_alive.ping_answered(start + 50s);
    CHECK(!keep_alive.failure(start + 53s));
    CHECK_THAT(keep_alive.failure(start + 54s).value_or(""), mentions("unanswered"));
    keep_alive.answered(1);
    CHECK(!keep_alive.failure(start + 54s));
}

TEST_CASE("a ping confirms only the messages that went before it") {
    KeepAlive keep_alive{20s, {}};
    keep_alive.confirm_by_ping(1);
    CHECK(keep_alive.take_ping({}));
    keep_alive.confirm_by_ping(2);
    CHECK(!keep_alive.take_ping({}));
    CHECK(keep_alive.ping_answered({}) == std::vector<RequestId>{1});
    CHECK(keep_alive.take_ping({}));
    CHECK(keep_alive.ping_answered({}) == std::vector<RequestId>{2});
}

TEST_CASE("WebSocket frames of any size and shape give one stream, and a ping gets its pong") {
    const auto layer = open_websocket();
    const std::string stream = raw("01 03 48656C 89 05 48656C6C6F 80 02 6C6F 82 7E 0100") +
                               std::string(256, 'a') + raw("82 7F 0000000000010000") +
                               std::string(65536, 'b') + raw("88 00");
    const std::size_t piece = GENERATE(1U, 7U, 99'999U);
    Layer::Passed all;
    for (std::size_t at = 0; at < stream.size(); at += piece) {
        const Layer::Passed passed = layer->receive(stream.substr(at, piece));
        all = {all.up + passed.up, all.down + passed.down, passed.end};
    }
    CHECK(all.up == "Hello" + std::string(256, 'a') + std::string(65536, 'b'));
    CHECK(all.end == "");
    REQUIRE(all.down.size() == 11);
    CHECK(all.down.starts_with(raw("8A 85")));
    CHECK((all.down[6] ^ all.down[2]) == 'H');
}

TEST_CASE("a WebSocket request leaves out the default port") {
    CHECK_THAT(make_websocket_layer("a", 80, "/")->greeting(), mentions("Host: a\r\n"));
    CHECK_THAT(make_websocket_layer("::1", 443, "/", true)->greeting(),
               mentions("Host: [::1]\r\n"));
    CHECK_THAT(make_websocket_layer("a", 443, "/")->greeting(), mentions("Host: a:443\r\n"));
}

TEST_CASE("a path cannot break out of the WebSocket request") {
    CHECK(make_websocket_layer("::1", 8080, "/a b\r\nX: y")
              ->greeting()
              .starts_with("GET /a%20b%0D%0AX:%20y HTTP/1.1\r\nHost: [::1]:8080\r\n"));
}

}  // namespace
}  // namespace d2m::test
