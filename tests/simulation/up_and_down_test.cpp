#include "adapters/model/input.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

TEST_CASE("UP and DOWN move each volume by a step that shows, and stop at the ends") {
    int checked = 0;
    for (const auto& model : all_models()) {
        const auto id = model->find("volume");
        if (!id || !model->attributes[*id].write || !model->attributes[*id].read) {
            continue;
        }
        INFO(model->name);
        Rig rig{alone(*model)};
        rig.settle();
        const auto after = [&](const std::string& order) {
            rig.forget();
            rig.order(1, order);
            rig.run_for(30s);
            REQUIRE(rig.results.size() == 1);
            CHECK(rig.results.front().ends_with(" ok"));
            CHECK(rig.known(1, "volume") == rig.actual(1, "volume"));
            return std::stod(rig.actual(1, "volume"));
        };
        const double start = std::stod(rig.actual(1, "volume"));
        const double higher = after("volume=UP");
        CHECK(higher > start);
        CHECK(higher <= start + 10);
        CHECK(after("volume=down") == start);

        const Range range = *model->attributes[*id].encoding.range;
        rig.change(1, "volume=" + to_text(range.highest));
        CHECK(after("volume=UP") == range.highest);
        rig.change(1, "volume=" + to_text(range.lowest));
        CHECK(after("volume=DOWN") == range.lowest);
        ++checked;
    }
    CHECK(checked > 20);
}

TEST_CASE("presses that come faster than the line all count, also on a display that lags") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.display(1).behaviour.lag = GENERATE(Duration{0s}, Duration{3s});
    rig.settle();
    for (int press = 0; press < 10; ++press) {
        rig.order(1, press == 4 ? "volume=DOWN" : "volume=UP");
        rig.run_for(150ms);
    }
    rig.run_for(30s);
    CHECK(rig.actual(1, "volume") == "38");
    CHECK(rig.results.size() == 10);

    rig.order(1, "volume=10");
    rig.order(1, "volume=UP");
    rig.run_for(30s);
    CHECK(rig.actual(1, "volume") == "11");
}

TEST_CASE("a number that cannot be read moves from what was last written") {
    const auto model = load_own("extends = 'agneovo-po-55'\nattributes.volume.access = 'w'").model;
    Rig rig{BusSettings{{.port = "/dev/ttyS90", .line = model->line},
                        {default_settings("d1", model, 1)}}};
    for (const char* order : {"volume=UP", "volume=10", "volume=UP", "volume=UP"}) {
        rig.order(1, order);
        rig.run_for(5s);
    }
    CHECK(rig.results ==
          Lines{"d1 volume=UP refused", "d1 volume=10 ok", "d1 volume=11 ok", "d1 volume=12 ok"});
    CHECK(has(rig.errors, "set a number first"));
}

TEST_CASE("a signed number is still a value, and only numbers take UP") {
    const auto model = model_named(pn_55d3);
    CHECK(parse_command_value(model->attributes[id_of(*model, "volume")], "+5") == Value{5.0});
    CHECK_FALSE(parse_command_value(model->attributes[id_of(*model, "power")], "UP"));
    CHECK_FALSE(parse_value(model->attributes[id_of(*model, "volume")], "UP"));
}

}  // namespace
}  // namespace d2m::test
