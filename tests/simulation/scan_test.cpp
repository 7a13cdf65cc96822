#include "adapters/protocol.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/virtual_scan.hpp"

namespace d2m::test {
namespace {

/// The wire does not tell these from their relatives.
std::string as_seen(const Model& model) {
    const std::map<std::string, std::string> relatives{{"philips-sicp-zero-bezel", "philips-sicp"}};
    return fmt::format("{} {}",
                       relatives.contains(model.name) ? relatives.at(model.name) : model.name,
                       model.addresses.lowest);
}

TEST_CASE(
    "a quick scan finds a model on a serial line within 30 or 40 s, and keeps the longest gap") {
    const std::string port = GENERATE("/dev/ttyS90", "tcp://192.0.2.1:4001");
    const bool echoes = GENERATE(false, true);
    int checked = 0;
    for (const auto& model : all_models()) {
        if (!model->has_serial_port() &&
            (!model->is_lan_only || echoes || !port.starts_with("tcp"))) {
            continue;
        }
        INFO(model->name << " on " << port << (echoes ? " with echo" : ""));
        const ScanReport report = scan_quickly(port, model, echoes);
        CHECK(report.found == Lines{as_seen(*model)});
        CHECK(report.time < (model->protocol->name == "binary" ? 38s : 28s));
        CHECK(report.shortest_silence >= 1s);
        CHECK(report.writes.empty());
        ++checked;
    }
    CHECK(checked >= 20);
}

TEST_CASE("a quick scan finds every model on its own LAN port within 10 s") {
    int checked = 0;
    for (const auto& model : all_models()) {
        if (model->tcp_port) {
            INFO(model->name);
            const ScanReport report =
                scan_quickly(fmt::format("tcp://192.0.2.1:{}", *model->tcp_port), model);
            CHECK(report.found == Lines{as_seen(*model)});
            CHECK(report.time < 7s);
            CHECK(report.writes.empty());
            ++checked;
        }
    }
    CHECK(checked >= 15);
}

TEST_CASE("a quick scan says which families it did not reach") {
    const std::string said = scan_quickly("/dev/ttyS90", model_named("lg-tv")).shortcuts;
    CHECK_THAT(said, mentions("other monitor IDs") && mentions("modbus_rtu at 4800 baud") &&
                         !mentions("samsung"));
}

}  // namespace
}  // namespace d2m::test
