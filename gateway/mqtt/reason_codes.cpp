#include "gateway/mqtt/reason_codes.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "support/text.hpp"

namespace d2m {
namespace {

struct Reason {
    int code = 0;
    std::string_view meaning = "a reason that MQTT does not define";
    std::string_view fix = "see the broker's log";
    /// Whether one particular message or subscription may be what the broker objects to.
    bool is_objection = false;
};

constexpr std::string_view fix_version = "change version in [mqtt]";
constexpr std::string_view fix_login = "check username and password in [mqtt]";
constexpr std::string_view fix_rules = "check the broker's access rules";
constexpr std::string_view fix_log = Reason{}.fix;
constexpr std::string_view fix_plan = "check the limits of the broker or of your plan";
constexpr std::string_view fix_url = "change url in [mqtt]";

/// Codes 1 to 5 are those of CONNACK in MQTT 3.1.1. The rest are from section 2.4 of MQTT 5.0.
constexpr auto reasons = std::to_array<Reason>({
    {0x00, "normal disconnection", ""},
    {0x01, "unsupported version of MQTT", fix_version},
    {0x02, "client id rejected",
     "set client_id in [mqtt], or lower keepalive there, as some brokers give this code for a "
     "keepalive that is too long"},
    {0x03, "server unavailable", ""},
    {0x04, "bad user name or password", fix_login},
    {0x05, "not authorised", fix_login},
    {0x80, "unspecified error", fix_log, true},
    {0x81, "malformed packet", fix_log, true},
    {0x82, "protocol error", fix_log, true},
    {0x83, "implementation-specific error", fix_log, true},
    {0x84, "unsupported version of MQTT", fix_version},
    {0x85, "client id rejected", "set client_id in [mqtt]"},
    {0x86, "bad user name or password", fix_login},
    {0x87, "not authorised", "check username and password in [mqtt], and the broker's access rules",
     true},
    {0x88, "server unavailable", ""},
    {0x89, "server busy", ""},
    {0x8A, "banned", fix_rules},
    {0x8B, "server shutting down", ""},
    {0x8C, "bad authentication method", fix_login},
    {0x8D, "keepalive timeout", "check the network, or raise keepalive in [mqtt]"},
    {0x8E, "session taken over",
     "another client has the same id, so give each gateway its own [gateway] id or client_id"},
    {0x8F, "invalid topic filter", fix_rules, true},
    {0x90, "invalid topic name", "check prefix in [mqtt]", true},
    {0x93, "receive maximum exceeded"},
    {0x94, "invalid topic alias"},
    {0x95, "packet too large", "set max_packet_size in [mqtt]", true},
    {0x96, "message rate too high", fix_plan},
    {0x97, "quota exceeded", fix_plan, true},
    {0x98, "administrative action"},
    {0x99, "invalid payload format", fix_log, true},
    {0x9A, "retain not supported", "set retain = false in [mqtt]", true},
    {0x9B, "QoS not supported", "set qos = 0 in [mqtt]", true},
    {0x9C, "use another server", fix_url},
    {0x9D, "server moved", fix_url},
    {0x9E, "shared subscriptions not supported"},
    {0x9F, "connection rate exceeded", fix_plan},
    {0xA0, "maximum connect time", ""},
    {0xA1, "subscription identifiers not supported"},
    {0xA2, "wildcard subscriptions not supported", fix_rules, true},
});

Reason reason_for(int code) {
    const auto* found = std::ranges::find(reasons, code, &Reason::code);
    return found != reasons.end() ? *found : Reason{code};
}

std::string explain_word(std::string_view what, const BrokerWord& word) {
    const std::string_view fix = reason_for(word.code).fix;
    return fmt::format(
        "{} ({}){}{}{}{}", what, describe_refusal(word.code),
        word.text.empty() ? "" : ", saying " + quote(word.text),
        word.other_server.empty() ? "" : ", and points to " + quote(word.other_server),
        fix.empty() ? "" : "; ", fix);
}

}  // namespace

Ending explain_refused_login(const BrokerWord& connack) {
    // These two are about the last will.
    const bool is_objection = connack.code == 0x9A || connack.code == 0x9B;
    return {is_objection ? Ending::Kind::objection : Ending::Kind::other,
            explain_word("the broker refused the login", connack)};
}

Ending explain_disconnect(const BrokerWord& disconnect) {
    return {
        reason_for(disconnect.code).is_objection ? Ending::Kind::objection : Ending::Kind::other,
        explain_word("the broker ended it", disconnect)};
}

std::string describe_refusal(int code) {
    return fmt::format("{}, code 0x{:02X}", reason_for(code).meaning, code);
}

}  // namespace d2m
