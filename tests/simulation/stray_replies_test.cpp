// Late replies and copies that run into other replies, or look like something else.

#include "tests/support/catch.hpp"
#include "tests/support/text_line.hpp"

namespace d2m::test {
namespace {

TEST_CASE("after a timeout, a new value with a one-byte checksum is read again") {
    Rig rig{chain_of(1, "philips-sicp-no-group", "settings_interval = '20s'")};
    rig.settle();
    rig.lose_replies(1);
    rig.run_for(8s);
    rig.forget();
    bool has_spliced = false;
    rig.port.line.tamper = [&](const Served& served, std::vector<Burst>& bursts) {
        if (served.request == hex("04 01 33 36") && !std::exchange(has_spliced, true)) {
            // The start of the true reply, and then a whole late one for the power.
            bursts = {{10ms, hex("0B 01 33 13 18 32 05 01 19 02 1F")}};
        }
    };
    rig.run_for(40s);
    CHECK(has_spliced);
    CHECK(rig.events.empty());
}

TEST_CASE("after a timeout, a new value in text is read again") {
    Rig rig{chain_of(1, "epson-projector")};
    rig.settle();
    rig.lose_replies(1);
    rig.run_for(20s);
    rig.forget();
    answer_once(rig, "VOL?", {{20ms, "VOL=1:"}});
    rig.run_for(30s);
    CHECK(rig.starting(to_hex(bytes_of("VOL?"))).size() > 1);
    CHECK(rig.events.empty());
}

TEST_CASE("a copy that looks like a notification warns of copied acknowledgements") {
    Rig rig{chain_of(1, "viewsonic-lfd")};
    rig.settle();
    answer_with(rig, [](const std::string& request, const std::string& reply) {
        const bool is_refused = request.contains("s$");
        return is_refused ? Says{{700ms, "401-\r"}}
                          : Says{{20ms, reply}, {request.contains('g') ? 40ms : 500ms, reply}};
    });
    rig.run_for(20s);
    rig.order(1, "volume=10");
    rig.order(1, "brightness=10");
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d1 volume=10 ok", "d1 brightness=10 refused"});
}

TEST_CASE("a value that keeps moving is followed, even on a line with stray replies") {
    Rig rig{chain_of(1, "benq-projector")};
    rig.settle();
    rig.lose_replies(1);
    rig.run_for(20s);
    rig.display(1).behaviour.lag = 4s;
    rig.order(1, "brightness=10");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 brightness=10 ok"});
}

TEST_CASE("a write into a shared frame that never takes is given up") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.settle();
    rig.display(1).behaviour.forgets = {"tint"};
    rig.port.line.tamper = [](const Served& served, std::vector<Burst>& bursts) {
        if (!served.is_read) {
            bursts.clear();
        }
    };
    rig.order(1, "tint=7");
    rig.run_for(2min);
    CHECK(rig.results == Lines{"d1 tint=7 timeout"});
    CHECK(rig.writes().size() == 3);
}

TEST_CASE("an old value that is close to the written one does not confirm an unanswered write") {
    Rig rig{chain_of(1, "epson-projector")};
    rig.change(1, "tint=127");
    rig.display(1).behaviour.forgets = {"tint"};
    rig.settle();
    answer_with(rig, [](const std::string& request, const std::string& reply) {
        return request.starts_with("TINT ") ? Says{} : Says{{20ms, reply}};
    });
    rig.order(1, "tint=119");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 tint=119 timeout"});
}

}  // namespace
}  // namespace d2m::test
