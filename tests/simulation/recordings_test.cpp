#include "gateway/commissioning/replay.hpp"
#include "gateway/tasks/findings.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/virtual_ports.hpp"

namespace d2m::test {
namespace {

BusSettings bus_for(const std::shared_ptr<const Model>& model, Address address) {
    return {{.port = "line", .line = model->line, .polls = false},
            {default_settings("d", model, address)}};
}

std::unique_ptr<Verification> verify_on(VirtualBench& bench) {
    const DisplaySettings& display = bench.port.wiring.displays.front();
    auto verification = std::make_unique<Verification>(display.model, display.address);
    const PortId port = bench.ports.open({.bus = bench.port.wiring}, Port::Role::configured);
    bench.run(*verification,
              DisplayHandle{port, bench.ports.find(port)->bus.displays().front().id()});
    return verification;
}

/// The gateway must still send what was recorded, and make the same of each reply.
void check_against_model(const Recording& recording) {
    const auto model = model_named(recording.model);
    const BusSettings bus = bus_for(model, recording.address);
    VirtualBench bench{bus};
    replay_on(bench.port.line, recording);
    const std::vector<Finding> findings = findings_of(*model, *verify_on(bench));
    for (const Finding& finding : findings) {
        INFO(model->attributes[finding.attribute].name() << ": " << finding.note);
        CHECK(finding.verdict != Finding::Verdict::contradicts);
    }
    std::map<std::string, std::string> last_values;
    for (const Recording::Entry& entry : recording.entries) {
        INFO("the request " << to_hex(entry.sent));
        CHECK(block_of_request(*model, recording.address, entry.sent));
        for (const Preset::Entry& value : entry.values.entries) {
            last_values[value.attribute] = value.input;
        }
    }
    CHECK_FALSE(last_values.empty());
    for (const auto& [name, recorded] : last_values) {
        const Finding& finding = findings[id_of(*model, name)];
        INFO(name);
        CHECK((finding.verdict == Finding::Verdict::not_checked ||
               to_text(finding.value.value_or("unknown")) == recorded));
    }
}

TEST_CASE("every recording in tests/recordings agrees with its model") {
    int checked = 0;
    for (const auto& file : std::filesystem::directory_iterator{RECORDINGS}) {
        INFO(file.path());
        const auto recording = parse_recording(read_text_file(file).value(), file.path());
        INFO((recording ? "" : recording.error()));
        REQUIRE(recording);
        check_against_model(*recording);
        ++checked;
    }
    CHECK(checked > 0);
}

TEST_CASE("every model verifies without a write, and its recording plays with no serial number") {
    int with_serial_number = 0;
    for (const auto& model : all_models()) {
        INFO(model->name);
        const BusSettings bus = bus_for(model, model->addresses.lowest);
        VirtualBench bench{bus};
        for (const char* name : {"serial_number", "device_name"}) {
            if (const auto id = model->find(name); id && model->find("serial_number")) {
                bench.port.line.displays().front().set(*id, "K7Q2W9ZR");
            }
        }
        bench.port.line.on_request = [](const Served& served, TimePoint /*first_byte*/) {
            CHECK(served.is_read);
        };
        const auto verification = verify_on(bench);
        for (const Finding& finding : findings_of(*model, *verification)) {
            INFO(model->attributes[finding.attribute].name() << ": " << finding.note);
            CHECK_FALSE(finding.is_failure());
        }
        const std::string text =
            write_recording(model, model->addresses.lowest, model->line, verification->trials());
        const Bytes secret = bytes_of("K7Q2W9ZR");
        CHECK_THAT(text, !mentions("K7Q2") && !mentions(to_hex(secret)) &&
                             !mentions(to_hex(bytes_of(to_hex(secret, "")))));
        if (model->find("serial_number")) {
            CHECK_THAT(text, mentions(R"(values.serial_number = "XXXXXXXX")"));
            ++with_serial_number;
        }
        check_against_model(parse_recording(text, "recording").value());
    }
    CHECK(with_serial_number >= 12);
}

TEST_CASE("verify gives up on a display that has gone, and not on one that ignores some reads") {
    const auto model = model_named(pn_55d3);
    const BusSettings bus = bus_for(model, 1);
    VirtualBench bench{bus};
    const bool has_gone = GENERATE(false, true);
    int requests = 0;
    bench.port.line.tamper = [&](const Served& served, std::vector<Burst>& bursts) {
        const bool is_power = served.request == hex("A6 01 00 00 00 03 01 19 BC");
        if (++requests > 1 && (has_gone || !is_power)) {
            bursts.clear();
        }
    };
    const auto verification = verify_on(bench);
    CHECK(verification->has_lost_display() == has_gone);
    CHECK((has_gone ? requests == 9 : requests > 2 * static_cast<int>(model->reads.size()) - 2));
    CHECK(findings_of(*model, *verification)[id_of(*model, "source")].verdict ==
          Finding::Verdict::no_answer);
}

}  // namespace
}  // namespace d2m::test
