// Bytes from RFC 854 and RFC 2217, and from the Modbus TCP implementation guide.

#include "gateway/link/link.hpp"

#include "adapters/modbus/modbus.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

const Location register_4{&modbus_registers, {0x00, 0x04}, 2};

TEST_CASE("RFC 2217: the line is set up once the server agrees, and requests wait for that") {
    Link link{PortKind::rfc2217, {4800, Parity::even, 2}};
    CHECK(to_hex(link.opened({})) == "FF FB 00 FF FB 03 FF FB 2C FF FD 00 FF FD 03 FF FD 2C");
    CHECK(link.receive(hex("FF FD"), {}).answer.empty());
    CHECK(to_hex(link.receive(hex("2C"), {}).answer) ==
          "FF FA 2C 01 00 00 12 C0 FF F0 FF FA 2C 02 08 FF F0 FF FA 2C 03 03 FF F0 "
          "FF FA 2C 05 01 FF F0 FF FA 2C 04 02 FF F0");
    CHECK(link.receive(hex("FF FD 2C FF FB 00"), {}).answer.empty());
    CHECK(link.ready_at(true) == TimePoint{1s});
    link.receive(hex("FF FA 2C 68 02 FF F0"), {});
    CHECK(link.ready_at(true) == long_ago);
}

TEST_CASE("Telnet: other options are turned down, and a server may turn down ours") {
    Link link{PortKind::rfc2217, {}};
    link.opened({});
    CHECK(to_hex(link.receive(hex("FF FB 01 FF FD 18 FF FC 01 FF FE 2C"), {}).answer) ==
          "FF FE 01 FF FC 18");
    CHECK(link.ready_at(true) == long_ago);
}

TEST_CASE("Telnet: FF is doubled both ways, and commands are no data") {
    Link link{PortKind::rfc2217, {}};
    link.opened({});
    CHECK(to_hex(link.send({.frame = hex("01 FF 0D 00")}, {})) == "01 FF FF 0D 00");
    Bytes data;
    for (const Byte byte : hex("02 FF FF FF F1 FF FA 2C 6B FF FF FF F0 0D 00")) {
        append(data, link.receive(Bytes{byte}, {}).data);
    }
    CHECK(to_hex(data) == "02 FF 0D 00");
}

TEST_CASE("Modbus TCP: a reply counts only for the request with its transaction number") {
    Link link{PortKind::modbus_tcp, {}};
    link.opened({});
    const Request read = modbus_adapter().read(1, register_4);
    CHECK(to_hex(link.send(read, {})) == "00 01 00 00 00 06 01 03 00 04 00 01");
    CHECK(to_hex(link.send(read, {})) == "00 02 00 00 00 06 01 03 00 04 00 01");
    CHECK(link.receive(hex("0001 0000 0005 01 03 02 0007  0002 0000 0005 01"), {}).data.empty());
    CHECK(to_hex(link.receive(hex("03 02 0001"), {}).data) == "01 03 02 00 01 79 84");
}

TEST_CASE("an echo is removed in any pieces, also behind the glitch of an adapter that turns") {
    const Request read = modbus_adapter().read(1, register_4);
    const Bytes reply = hex("01 03 02 00 01 79 84");
    const Bytes glitch = hex(GENERATE("", "00", "01"));
    EchoFilter filter;
    filter.sent(read);
    filter.filter(concatenate(glitch, read.frame));
    filter.sent(read);
    Bytes passed;
    for (const Byte byte : concatenate(concatenate(glitch, read.frame), reply)) {
        append(passed, filter.filter(Bytes{byte}));
    }
    CHECK(passed == concatenate(glitch, reply));
}

TEST_CASE("a reply that starts and ends like the request is not held back") {
    EchoFilter filter;
    filter.sent(modbus_adapter().read(1, register_4));
    CHECK(to_hex(filter.filter(hex("01 03"))).empty());
    CHECK(to_hex(filter.filter(hex("02 00 01 01 03"))) == "01 03 02 00 01 01 03");
}

}  // namespace
}  // namespace d2m::test
