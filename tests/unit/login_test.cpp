#include "adapters/logins/logins.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

const DisplayAccess jbmia{.is_lan = true, .password = "JBMIAProjectorLink"};

std::string wrapped(Login& login, std::string_view frame) {
    return login.wrap({.frame = bytes_of(frame)});
}

TEST_CASE("PJLink falls back to MD5, whatever a device makes of the request for SHA-256") {
    const std::string reaction =
        GENERATE("PJLINK ERRA\r", "%1ERR1\r", "PJLINK 2\r", "close", "silence");
    const auto login = make_pjlink_login(jbmia);
    login->opened();
    CHECK(login->receive("PJLINK 1 11111111\r").answer == "PJLINK 2\r");
    const Login::Step step = [&] {
        if (reaction == "close") {
            return login->closed();
        }
        return reaction == "silence" ? login->timed_out() : login->receive(reaction);
    }();
    CHECK(step.setback.value().kind == Setback::Kind::try_again);

    login->opened();
    CHECK(login->receive("PJLINK 1 498e4a67\r").answer ==
          "5d8409bc1c3fa39749434aa3a5c38682%1CLSS ?\r");
    login->receive("%1CLSS=1\r");
    CHECK(wrapped(*login, "%2SNUM ?\r") == "%1SNUM ?\r");
}

TEST_CASE("PJLink's SHA-256 login has the digest of the specification's example") {
    CHECK(pjlink_sha256_proof("3db25e10f69c47a85adb24cf361897e0",
                              "c14b279e603d8a5f17e849ba360f2dc5", *jbmia.password) ==
          "c14b279e603d8a5f17e849ba360f2dc570ab129eac6924d4c129c9c4fcf45be42e1e776325a66db67e5b6eee"
          "50f2a692");
    const auto login = make_pjlink_login(jbmia);
    login->opened();
    login->receive("PJLINK 1 498e4a67\r");
    const std::string answer = login->receive("PJLINK 2 3db25e10f69c47a85adb24cf361897e0\r").answer;
    CHECK(answer == pjlink_sha256_proof("3db25e10f69c47a85adb24cf361897e0", answer.substr(0, 32),
                                        *jbmia.password) +
                        "%1CLSS ?\r");
    login->receive("%1CLSS=Class 2\r");
    CHECK(wrapped(*login, "%1INPT 61\r") == "%2INPT 61\r");
    CHECK(wrapped(*login, "%1INPT 31\r") == "%1INPT 31\r");
}

// The digests are from Python's hashlib.
TEST_CASE("Panasonic's greeting chooses the digest and the framing") {
    const auto login = make_panasonic_login({.username = "admin1", .password = "panasonic"});
    login->opened();
    login->receive("NTCONTROL 1 23181e1e\r");
    CHECK(wrapped(*login, "\002QAV\003") == "dbdd2dabd3d4d68c5dd970ec0c29fa6400QAV\r");
    CHECK(login->receive("00050\r").data == "\002QAV:050\003");
    CHECK(login->receive("ERRA\r").setback.value().kind == Setback::Kind::refused);

    login->opened();
    login->receive("PDPCONTROL 1 23181e1e\r");
    CHECK(wrapped(*login, "\002QAV\003") == "ba2c423594aa928c1fd624ba26300700\002QAV\003\r");

    login->opened();
    CHECK(login->receive("Login:").answer == "admin1\r");
    CHECK(login->receive("Password:").answer == "panasonic\r");
    login->receive("OK\r\n");
    CHECK(login->is_ready());
}

TEST_CASE("Epson's handshake carries the password, padded to 16 bytes") {
    CHECK(to_hex(bytes_of(make_escvp_login({})->opened())) ==
          "45 53 43 2F 56 50 2E 6E 65 74 10 03 00 00 00 00");
    const auto login = make_escvp_login({.password = "ab"});
    CHECK(bytes_of(login->opened().substr(14)) == concatenate(hex("00 01 01 01 61 62"), Bytes(14)));
    CHECK(login->receive("ESC/VP.net" + text_of(hex("10 03 00 00 43 00"))).setback.value().kind ==
          Setback::Kind::refused);
}

TEST_CASE("a password that the display echoes goes no further than the login") {
    const auto login = make_prompt_login({.password = "secret"});
    login->opened();
    CHECK(login->receive("\r\nLogin:").answer == "\r");
    CHECK(login->receive("\r\nPassword:").answer == "secret\r");
    CHECK(login->receive("secret\r\nOK\r\n1\r\n").data == "\n1\r\n");
}

}  // namespace
}  // namespace d2m::test
