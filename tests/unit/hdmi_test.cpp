// The bytes are from the kernel's linux/cec.h, and from how ddcutil frames its messages.

#include <numeric>

#include "adapters/hdmi/conversation.hpp"
#include "adapters/protocol.hpp"
#include "gateway/ports/video_connectors.hpp"
#include "protocols/ddc_ci.hpp"
#include "protocols/edid.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

using Record = hdmi::Record;

/// One model's conversation, with the test as its port.
class Cable {
public:
    explicit Cable(const char* model_name)
        : model_(model_named(model_name)), layer_(model_->protocol->make_layer()) {}

    /// Each returns the messages that the gateway sends next.
    Lines read(const char* name) {
        attribute_ = id_of(*model_, name);
        return begin(adapter_for(*model_).read(1, model_->read_of(attribute_).location));
    }
    Lines write(const char* name, const Value& value) {
        attribute_ = id_of(*model_, name);
        Bytes data;
        encode(model_->attributes[attribute_].write_encoding(), value, data);
        return begin(adapter_for(*model_).write(1, model_->write_of(attribute_).location, data));
    }
    Lines answer(std::string_view bytes, Record::Kind kind = Record::Kind::done) {
        return take({.kind = kind, .data = hex(bytes), .tag = tag_});
    }
    Lines hear(std::string_view bytes) {
        return take({.kind = Record::Kind::heard, .data = hex(bytes)});
    }
    Lines plug_into(cec::PhysicalAddress address) {
        own = address;
        return take({.kind = Record::Kind::state});
    }
    /// What a read brings if the television says that it is on.
    std::string source() {
        read("source");
        answer("04 90 00");
        return outcome;
    }

    cec::PhysicalAddress own = 0x2000;
    bool is_shared = false;
    std::string outcome;  ///< The value, or else what the request came to.
    bool has_news = false;

private:
    Lines begin(const Request& request) {
        outcome.clear();
        return sent_in(layer_->wrap(text_of(request.frame)));
    }

    Lines sent_in(const std::string& bytes) {
        FrameStream stream;
        stream.feed(bytes_of(bytes));
        Lines sent;
        while (const auto record = stream.next(hdmi::parse)) {
            sent.push_back(record->kind == Record::Kind::read_edid ? "EDID" : to_hex(record->data));
            tag_ = record->tag != 0 ? record->tag : tag_;
        }
        return sent;
    }

    [[nodiscard]] std::string describe(const Reply& reply) const {
        if (reply) {
            return to_text(
                decode(model_->attributes[attribute_].encoding, *reply).value_or("nothing"));
        }
        if (reply.error().kind == Refusal::Kind::unreached) {
            return layer_->explain_stop("").value();
        }
        return reply.error().kind == Refusal::Kind::unclear ? "arrived" : reply.error().reason;
    }

    Lines take(Record record) {
        record.physical_address = own;
        record.is_shared = is_shared;
        const Layer::Passed passed = layer_->receive(text_of(hdmi::encode(record)));
        has_news = passed.has_news;
        if (!passed.up.empty()) {
            outcome = describe(parse_hdmi_reply(bytes_of(passed.up)).value().frame);
        }
        return sent_in(passed.down);
    }

    std::shared_ptr<const Model> model_;
    std::unique_ptr<Layer> layer_;
    AttributeId attribute_ = 0;
    Byte tag_ = 0;
};

TEST_CASE(
    "CEC: a write only arrives, and a key is pressed and released while the television is on") {
    Cable cable{"hdmi-cec"};
    CHECK(cable.write("power", value_off) == Lines{"40 36"});
    cable.answer("");
    CHECK(cable.outcome == "arrived");
    CHECK(cable.write("power", value_on) == Lines{"40 04"});
    CHECK(cable.write("remote_key", "mute") == Lines{"40 8F"});
    CHECK(cable.answer("04 90 01").empty());
    CHECK(cable.outcome == "it is in standby");
    cable.write("remote_key", "volume_up");
    CHECK(cable.answer("04 90 00") == Lines{"40 44 41", "40 45"});
    cable.answer("04 00 44 00");
    CHECK(cable.outcome == "it does not support this over CEC");
    CHECK(cable.read("brand") == Lines{"40 8C"});
    cable.answer("0F 87 00 E0 91");
    CHECK(cable.outcome == "LG");
}

TEST_CASE("CEC: a television without hot-plug is in standby, and power on is its first message") {
    Cable cable{"hdmi-cec"};
    cable.own = cec::no_physical_address;
    cable.read("power");
    CHECK(cable.answer("", Record::Kind::no_hot_plug) == Lines{"40"});
    cable.answer("");
    CHECK(cable.outcome == "OFF");
    CHECK(cable.write("power", value_on) == Lines{"40 04"});
    cable.answer("");
    cable.plug_into(0x2000);
    CHECK(cable.has_news);

    cable.own = cec::no_physical_address;
    cable.read("power");
    cable.answer("", Record::Kind::no_hot_plug);
    cable.answer("", Record::Kind::unacknowledged);
    CHECK_THAT(cable.outcome, mentions("No display with CEC"));
}

TEST_CASE("CEC: the input is the last one announced, and is claimed only when somebody asks") {
    Cable cable{"hdmi-cec"};
    CHECK(cable.source() == "nothing");
    CHECK(cable.hear("0F 85").empty());
    CHECK(cable.hear("0F 80 10 00 20 00").empty());
    CHECK(cable.has_news);
    CHECK(cable.source() == "this");
    CHECK(cable.hear("0F 86 20 00") == Lines{"4F 82 20 00"});
    CHECK(cable.hear("0F 85") == Lines{"4F 82 20 00"});
    cable.hear("8F 82 31 00");
    CHECK(cable.source() == "hdmi3");
    CHECK(cable.hear("0F 85").empty());

    cable.write("source", "hdmi2");
    CHECK(cable.answer("04 90 00") == Lines{"4F 82 20 00", "4F 82 20 00"});
    cable.answer("");
    CHECK(cable.source() == "hdmi2");
    cable.read("power");
    cable.answer("04 90 01");
    CHECK(cable.source() == "nothing");
}

TEST_CASE(
    "CEC: beside a player, the gateway answers nothing and claims to know no more than it hears") {
    Cable cable{"hdmi-cec"};
    CHECK(cable.hear("04 8F") == Lines{"40 90 00"});
    CHECK(cable.hear("04 FE") == Lines{"40 00 FE 00"});
    cable.is_shared = true;
    cable.write("source", "this");
    cable.answer("04 90 00");
    cable.answer("");
    CHECK(cable.source() == "nothing");
    CHECK(cable.hear("04 8F").empty());
    CHECK(cable.source() == "this");
}

TEST_CASE("CEC: a Samsung in standby is left alone until it says something") {
    const bool is_samsung = GENERATE(true, false);
    Cable cable{"hdmi-cec"};
    cable.read("power");
    CHECK(cable.answer("04 90 01") == Lines{"40 8C"});
    cable.hear(is_samsung ? "0F 87 00 00 F0" : "0F 87 08 00 46");
    CHECK(cable.read("power") == Lines{is_samsung ? "" : "40 8F"});
    cable.answer(is_samsung ? "" : "04 90 01");
    CHECK(cable.outcome == "OFF");
    cable.hear("0F A0 00 00 F0 23");
    CHECK(cable.has_news);
    CHECK(cable.read("power") == Lines{"40 8F"});
}

TEST_CASE("DDC/CI: a level is scaled, and is written only if that changes it") {
    const char* const half = "6E 88 02 00 10 00 00 64 00 32 F2";
    Cable cable{"ddc-ci"};
    CHECK(cable.read("brightness") == Lines{"51 82 01 10 AC"});
    CHECK(cable.answer("6E 80 BE") == Lines{"51 82 01 10 AC"});
    CHECK(cable.answer("6E 88 02 00 10 00 00 64 00 33 F2") == Lines{"51 82 01 10 AC"});
    cable.answer(std::string{"6E "} + half);
    CHECK(cable.outcome == "50");
    cable.write("brightness", 50.0);
    CHECK(cable.answer(half).empty());
    CHECK(cable.outcome == "arrived");
    cable.write("brightness", 25.0);
    CHECK(cable.answer("6E 88 02 00 10 00 00 C8 00 00 6C") == Lines{"51 84 03 10 00 32 9A"});

    cable.read("contrast");
    CHECK(cable.answer(half) == Lines{"51 82 01 12 AE"});
    cable.answer("6E 88 02 00 12 00 00 00 00 00 A6");
    CHECK(cable.outcome == "it does not support this over DDC/CI");
}

TEST_CASE("DDC/CI: power on goes to a monitor that answers nothing") {
    Cable cable{"ddc-ci"};
    cable.write("power", value_on);
    for (int tries = 1; tries < 4; ++tries) {
        CHECK(cable.answer("", Record::Kind::unacknowledged) == Lines{"51 82 01 D6 6A"});
    }
    CHECK(cable.answer("", Record::Kind::unacknowledged) == Lines{"51 84 03 D6 00 01 6F"});
    CHECK(cable.answer("", Record::Kind::unacknowledged) == Lines{"EDID"});
    cable.answer("00");
    CHECK_THAT(cable.outcome, mentions("switch on DDC/CI in its menu"));
}

TEST_CASE("capabilities are read however they are spaced, nested or cut") {
    for (const char* text :
         {"(model(X)vcpname(14(a))vcp(10 60(0F 11) D6(01 04))mccs_ver(2.1))",
          "prot(monitor) VCP (1060(0f11)d6( 01 04 ))", "vcp(10 60(0F(02) 11) D6(01 04"}) {
        CHECK(ddc::parse_capabilities(text) ==
              std::map<Byte, Bytes>{{0x10, {}}, {0x60, {0x0F, 0x11}}, {0xD6, {1, 4}}});
    }
    CHECK(ddc::parse_capabilities("(vcp").empty());
}

TEST_CASE("an EDID gives its texts, and no dummy for a serial number") {
    const auto block = [](std::string_view serial_number) {
        Bytes bytes = concatenate(hex("00 FF FF FF FF FF FF 00 1E 6D 00 00"), hex(serial_number));
        bytes.resize(90);
        append(bytes, concatenate(hex("00 00 00 FC 00"), bytes_of("LG FHD\n      ")));
        bytes.resize(127);
        bytes.push_back(low_byte(0x10000U - std::accumulate(bytes.begin(), bytes.end(), 0U)));
        return bytes;
    };
    CHECK(edid::parse(block("39 30 00 00")) == edid::Identity{"LG", "LG FHD", "12345"});
    Bytes dummy = block("01 01 01 01");
    CHECK(edid::parse(dummy) == edid::Identity{"LG", "LG FHD", ""});
    ++dummy[96];
    CHECK_FALSE(edid::parse(dummy));
}

TEST_CASE("a connector gets a CEC adapter only if that is surely its own") {
    const auto connector = [](const std::string& name, std::optional<int> id) {
        return VideoConnector{name, 1, id, "/sys/class/drm/card1-" + name};
    };
    const auto devices = [](const std::vector<VideoConnector>& connectors,
                            const std::vector<CecAdapter>& adapters) {
        Lines found;
        for (const VideoConnector& each : connectors) {
            const CecAdapter* adapter = adapter_of(each, connectors, adapters);
            found.emplace_back(adapter != nullptr ? adapter->device.c_str() : "");
        }
        return found;
    };
    const CecAdapter second{"/dev/cec0", 0, "vc4-hdmi-1", {{1, 41}}};
    const CecAdapter first{"/dev/cec1", 0, "vc4-hdmi-0", {{1, 32}}};
    const CecAdapter on_dp{"/dev/cec2", 0, "DP-1", {{1, 50}}};
    const std::vector with_ids{connector("HDMI-A-1", 32), connector("HDMI-A-2", 41)};
    const std::vector without{connector("DP-1", {}), connector("HDMI-A-1", {}),
                              connector("HDMI-A-2", {})};
    CHECK(devices(with_ids, {second, first}) == Lines{"/dev/cec1", "/dev/cec0"});
    CHECK(devices(with_ids, {second}) == Lines{"", "/dev/cec0"});
    CHECK(devices(without, {second, first, on_dp}) == Lines{"/dev/cec2", "/dev/cec1", "/dev/cec0"});
    CHECK(devices(without, {second}) == Lines{"", "", ""});
}

}  // namespace
}  // namespace d2m::test
