// Whatever comes from a broker.

#include <nlohmann/json.hpp>

#include "adapters/model/input.hpp"
#include "gateway/bridge/schedule_commands.hpp"
#include "gateway/mqtt/reason_codes.hpp"
#include "support/json.hpp"
#include "support/text.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/open_websocket.hpp"

namespace d2m::test {
namespace {

void fuzz_payload(ByteView input) {
    static const DisplaySettings display = default_settings("display", model_named(pn_55d3), 1);
    const std::string payload = text_of(input);
    const auto check_verdict = [](const Verdict& verdict) {
        hold(Json::accept(result_payload(verdict)) && !verdict.error.empty(),
             "a rejection is JSON with a reason");
    };
    const Attribute& named =
        display.model->attributes[payload.size() % display.model->attributes.size()];
    for (const auto& raw :
         {parse_json_command(payload), parse_plain_command(named.name(), payload)}) {
        if (!raw) {
            check_verdict(raw.error());
            continue;
        }
        const auto [command, rejections] = check_command(*raw, display, false);
        hold(command.assignments.empty() != rejections.empty(),
             "a command goes whole or not at all");
        hold(command.assignments.size() + rejections.size() == raw->members.size(),
             "each member gets one result");
        std::ranges::for_each(rejections, check_verdict);
        for (const auto& [id, value] : command.assignments) {
            hold(parse_command_value(display.model->attributes[id], to_text(value)) == value,
                 "an accepted value is one of the attribute's");
        }
    }
    if (const auto refresh = check_refresh(payload, display); !refresh) {
        check_verdict(refresh.error());
    }
    static const Config config = config_with("presets.open.power = 'ON'");
    const WallTime now{std::chrono::days{20'000}};
    for (const char* leaf : {"", "hold", "paused"}) {
        if (const auto command = parse_schedule_command(leaf, payload, {}, config, now); !command) {
            check_verdict(command.error());
        } else if (const auto* request = std::get_if<HoldRequest>(&command->what)) {
            hold(request->length || request->until > now, "a hold ends in the future");
        }
    }
    if (const auto after = parse_replay_request(payload); !after) {
        check_verdict(after.error());
    }
}

void fuzz_mqtt_packets(ByteView input) {
    constexpr std::size_t longest = 300;
    const std::string stream = text_of(input);
    std::string_view rest = stream;
    PacketReader reader{longest};
    while (const auto packet = reader.take(rest).value_or(std::nullopt)) {
        hold(packet->body.size() <= longest, "a packet is bounded");
        if (const auto word = read_broker_word(*packet)) {
            const std::string reason = explain_disconnect(*word).reason;
            hold(printable(reason) == reason, "the broker's words stay text");
        }
    }
}

void fuzz_tunnel(ByteView input) {
    const std::string stream = text_of(input);
    const auto whole = open_websocket()->receive(stream);
    const auto layer = open_websocket();
    Layer::Passed pieces;
    for (std::size_t at = 0; at < stream.size() && !pieces.end; at += 3) {
        const auto passed = layer->receive(stream.substr(at, 3));
        pieces = {pieces.up + passed.up, "", passed.end};
    }
    hold(pieces.up == whole.up && pieces.end == whole.end,
         "frames do not depend on how they are cut");
    for (const auto& opening : {make_websocket_layer("a", 1, "/"), make_proxy_layer({}, "a", 1)}) {
        const std::string reason = opening->receive(stream).end.value_or("");
        hold(printable(reason) == reason, "the server's words stay text");
    }
}

}  // namespace

std::vector<FuzzTarget> broker_targets() {
    return {
        {"mqtt_packets",
         fuzz_mqtt_packets,
         {hex("20 0B 00 00 08 210014 2700001F40 32 06 000161 0007 00 E0 07 9C 05 1F00024F4B")}},
        {"tunnel",
         fuzz_tunnel,
         {hex("02 02 3000 89 01 61 80 7E 0002 D000 88 00"),
          bytes_of("HTTP/1.1 404 Not Found\r\nA: b\r\n\r\n")}},
        {"payload",
         fuzz_payload,
         {bytes_of(R"({"id":[1],"volume":null})"),
          bytes_of(R"({"id":"a","power":"ON","gamma":2.2,"volume":5e1})"), bytes_of(" 50.0"),
          bytes_of(R"({"preset":"open","until":"8:30 pm","by":"a"})"),
          bytes_of(R"({"preset":"open","for":"90min"})"), bytes_of(R"({"events_after":47})")}},
    };
}

}  // namespace d2m::test
