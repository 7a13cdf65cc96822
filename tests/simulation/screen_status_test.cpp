#include <nlohmann/json.hpp>

#include "adapters/protocol.hpp"
#include "gateway/bus/polling/poll_load.hpp"
#include "protocols/hdmi_record.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

std::string hours(std::string_view open = "power = 'ON', source = 'vga'",
                  std::string_view enforced = "") {
    return fmt::format(
        "presets = {{ open = {{ {} }}, closed.power = 'OFF' }}\nschedules.shop = {{ displays = "
        "['all'], default = 'closed', enforce = [{}], "
        "periods = [{{ from = '08:00', to = '20:00', preset = 'open' }}] }}\n",
        open, enforced);
}

Json report(const Shop& shop) {
    return Json::parse(shop.retained("d1/screen-status"));
}

Lines problems(const Shop& shop) {
    Lines found = shop.statuses;
    std::erase_if(found, [](const std::string& line) {
        return line.ends_with("changing") || line.ends_with("resting") || line.ends_with("showing");
    });
    return found;
}

/// It still takes power on, and so the request that selects a Sharp.
void be_silent_in_standby(Shop& shop) {
    shop.port(0).line.tamper = [&shop](const Served& served, std::vector<Burst>& bursts) {
        if (!served.is_read || text_of(served.request).starts_with("IDSL") ||
            shop.actual("d1", "power") != "OFF") {
            return;
        }
        // On a video cable, the kernel says that nobody has acknowledged.
        if (const auto record = hdmi::parse(served.request)) {
            bursts.front().bytes = hdmi::encode(
                {.kind = hdmi::Record::Kind::unacknowledged, .tag = record->frame.tag});
        } else {
            bursts.clear();
        }
    };
}

/// One display of a model, whose plan has its last input.
struct Specimen {
    explicit Specimen(const Model& model) {
        if (const auto id = model.find("source"); id && model.attributes[*id].write) {
            source = model.attributes[*id].encoding.options.front().name;
            other_source = model.attributes[*id].encoding.options.at(1).name;
            reads_source = model.attributes[*id].read.has_value();
        }
        tables = hours(source.empty() ? "power = 'ON'"
                                      : fmt::format("power = 'ON', source = '{}'", source)) +
                 alone(model);
    }

    std::string tables;
    std::string source;
    std::string other_source;
    bool reads_source = false;
};

TEST_CASE("an ordinary day has no problem on any model, however slow, silent or often restarted") {
    const int kind = GENERATE(0, 1, 2, 3);
    for (const auto& model : all_models()) {
        INFO(model->name << " of kind " << kind);
        const Specimen specimen{*model};
        Shop shop{specimen.tables, "2027-01-04T07:50"};
        shop.change("d1", "source=" + specimen.other_source);
        shop.change("d1", "power=OFF");
        if (kind > 0) {
            shop.display("d1").behaviour = {.warm_up = model->timing.warm_up * 3 / 4,
                                            .silent_in_warm_up = kind == 2,
                                            .lag = 4s};
        }
        if (kind == 3) {
            be_silent_in_standby(shop);
        }
        const auto expect = [&](const char* time, const char* status) {
            shop.run_until(fmt::format("2027-01-04T{}", time));
            CHECK(report(shop)["status"] == status);
        };
        expect("07:59", "resting");
        expect("08:10", "showing");
        shop.restart(5s);
        expect("08:20", "showing");
        shop.step_clock_to("2027-01-04T19:58");
        expect("20:10", "resting");
        shop.cut_power(1min);
        expect("20:20", "resting");
        INFO(join(shop.statuses));
        CHECK(problems(shop).empty());
        CHECK(shop.statuses.size() <= 10);
    }
}

TEST_CASE("on every model, whatever it can report of a problem shows at the next poll") {
    for (const auto& model : all_models()) {
        INFO(model->name);
        const Specimen specimen{*model};
        Shop shop{specimen.tables};
        shop.run_for(10min);
        const auto try_out = [&](const std::string& attribute, const std::string& wrong,
                                 const std::string& right, const char* status) {
            const auto id = model->find(attribute);
            if (!id || !model->attributes[*id].read) {
                return;
            }
            INFO(attribute);
            REQUIRE(report(shop)["status"] == "showing");
            shop.change("d1", fmt::format("{}={}", attribute, wrong));
            if (model->protocol->wire == HdmiWire::cec && attribute == "source") {
                shop.port(0).line.announce(shop.display("d1"), *id, shop.now);
            }
            shop.run_for(model->timing.poll_interval + 4s);
            CHECK(report(shop)["status"] == status);
            CHECK(report(shop)["problem"] == true);
            shop.change("d1", fmt::format("{}={}", attribute, right));
            shop.port(0).line.announce(shop.display("d1"), *id, shop.now);
            shop.run_for(model->timing.poll_interval + 3min);
        };
        try_out("source", specimen.other_source, specimen.source, "wrong_source");
        try_out("backlight", "OFF", "ON", "dark");
        try_out("screen_mute", "ON", "OFF", "dark");
        try_out("signal_present", "OFF", "ON", "no_signal");
        try_out("power", "OFF", "ON", "dark");
        shop.display("d1").behaviour.unplugged = true;
        shop.run_for(model->timing.poll_interval + 2min);
        CHECK(report(shop)["status"] == "offline");
        CHECK(report(shop)["reason"] == shop.retained("d1/offline-reason"));
    }
}

TEST_CASE("a problem says who has caused it, also after a restart") {
    Shop shop{hours() + chain_of(1, pn_55d3), "2027-03-30T09:10"};
    shop.run_until("2027-03-30T09:14:02");
    shop.publish("d1/set", R"({"power":"OFF","by":"reception"})");
    shop.run_for(1min);
    CHECK(
        shop.retained("d1/screen-status") ==
        R"({"status":"dark","problem":true,"since":"2027-03-30T09:14:02+02:00","expected":{"power":"ON","source":"vga"},)"
        R"("reason":"It should be on, but it was switched off at 09:14 by reception."})");
    CHECK(Json::parse(shop.retained("shop/status"))["overrides"] == 1);
    shop.restart(1h);
    shop.run_for(20s);
    CHECK(report(shop)["reason"] ==
          "It should be on, but it was switched off at 09:14 by reception.");
    shop.publish("d1/power/set", "ON");
    shop.run_for(1min);
    CHECK(report(shop)["reason"].is_null());
    CHECK(Json::parse(shop.retained("shop/status"))["overrides"] == 0);
    shop.run_until("2027-03-30T21:00");
    shop.change("d1", "power=ON");
    shop.run_for(10s);
    CHECK(report(shop)["status"] == "left_on");
    CHECK(report(shop)["reason"] ==
          "It should be off, but it was switched on at 21:00, and not by the gateway.");
}

TEST_CASE("without a plan, off and blanked are resting, and only silence while on is a problem") {
    Shop shop{chain_of(1, "lg-signage")};
    shop.run_for(10min);
    CHECK(report(shop)["expected"] == Json::object());
    shop.publish("d1/screen_mute/set", "ON");
    shop.run_for(1min);
    shop.publish("d1/screen_mute/set", "OFF");
    shop.run_for(1min);
    shop.display("d1").behaviour.unplugged = true;
    shop.run_for(2min);
    shop.change("d1", "power=OFF");
    shop.display("d1").behaviour.unplugged = false;
    shop.run_for(2min);
    shop.display("d1").behaviour.unplugged = true;
    shop.run_for(1h);
    CHECK(shop.statuses == Lines{"d1 changing", "d1 showing", "d1 resting", "d1 showing",
                                 "d1 offline", "d1 resting"});
}

TEST_CASE("a problem that the schedule keeps trying to put right does not flicker") {
    Shop shop{hours("power = 'ON', source = 'vga'", "'power', 'source'") +
              chain_of(1, pn_55d3, "mac = '02:00:00:00:00:01'")};
    shop.run_for(2min);
    shop.statuses.clear();
    Behaviour& behaviour = shop.display("d1").behaviour;
    behaviour.forgets = {"power", "source"};
    Lines expected{"d1 offline"};
    SECTION("it has vanished") {
        behaviour.unplugged = true;
    }
    SECTION("it only promises the source") {
        shop.change("d1", "source=hdmi");
        expected = {"d1 wrong_source"};
    }
    SECTION("it only promises to start, which is believed once") {
        shop.change("d1", "power=OFF");
        expected = {"d1 dark", "d1 changing", "d1 dark"};
    }
    shop.run_for(3h);
    CHECK(shop.statuses == expected);
}

TEST_CASE("a new input is not showing until it has had a signal") {
    Shop shop{hours("power = 'ON', source = 'displayport'") + chain_of(1, "lg-signage"),
              "2027-01-04T12:00"};
    shop.display("d1").on_change = [&](const SimulatedDisplay& /*display*/,
                                       const Attribute& /*attribute*/, const Value& /*value*/) {
        shop.change("d1", "signal_present=OFF");
    };
    shop.run_for(30s);
    shop.change("d1", "signal_present=ON");
    shop.run_for(30s);
    CHECK(shop.statuses == Lines{"d1 changing", "d1 showing"});
}

TEST_CASE("changing ends after the warm-up and a minute at the latest") {
    Shop shop{hours() + chain_of(1, pn_55d3, "warm_up = '20s'"), "2027-01-04T07:55"};
    shop.run_for(2min);
    shop.display("d1").behaviour.refuses = {"source"};
    shop.display("d1").behaviour.unplugged = true;
    shop.run_until("2027-01-04T08:01:19");
    CHECK(report(shop)["status"] == "changing");
    shop.run_until("2027-01-04T08:01:21");
    CHECK(report(shop)["status"] == "offline");
}

TEST_CASE("a long chain gets the time that its gaps need") {
    const auto [model, count] =
        GENERATE(table<const char*, int>({{po_55, 32}, {lcd8205_basic, 26}}));
    Shop shop{hours() + chain_of(count, model), "2027-01-04T07:40"};
    shop.run_until("2027-01-04T08:30");
    INFO(join(shop.statuses));
    CHECK(problems(shop).empty());
    CHECK(std::ranges::count_if(shop.statuses, [](const std::string& line) {
              return line.ends_with("showing");
          }) == count);
}

TEST_CASE("a display that gets its first schedule is watched, and not announced again") {
    Shop shop{chain_of(1, "lg-signage")};
    shop.run_for(2min);
    shop.topics.clear();
    shop.reload(Shop::config_of(hours("power = 'ON'") + chain_of(1, "lg-signage")));
    shop.run_for(1min);
    shop.change("d1", "screen_mute=ON");
    shop.run_for(15s);
    CHECK(report(shop)["status"] == "dark");
    CHECK_FALSE(has(shop.topics, "d1/info"));
}

TEST_CASE("a blanked picture is watched only with a plan, and never at the cost of telemetry") {
    const auto count_reads = [](const std::string& tables, std::string_view frame) {
        Shop shop{tables};
        shop.run_for(30min);
        int count = 0;
        shop.port(0).line.on_request = [&](const Served& served, TimePoint /*first_byte*/) {
            count += text_of(served.request).starts_with(frame) ? 1 : 0;
        };
        shop.run_for(1h);
        return count;
    };
    const std::string one = chain_of(1, "lg-signage");
    CHECK(count_reads(one, "kd") == 12);
    CHECK(count_reads(hours("power = 'ON'") + one, "kd") == count_reads(one, "ka"));
    const std::string crowd = chain_of(12, "lg-signage", "poll_interval = '5s'");
    REQUIRE(poll_load(Shop::config_of(crowd).ports.front().bus).telemetry > 1);
    CHECK(count_reads(hours("power = 'ON'") + crowd, "ka") > count_reads(crowd, "ka") * 95 / 100);
}

}  // namespace
}  // namespace d2m::test
