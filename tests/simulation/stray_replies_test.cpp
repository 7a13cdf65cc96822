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

TEST_CASE("the copy of an earlier selection's reply does not send a write to the wrong display") {
    Rig rig{chain_of(2, "sharp-pn")};
    answer_with(rig, [](const std::string&, const std::string& reply) {
        return reply.empty() ? Says{} : Says{{20ms, reply}, {720ms, reply}};
    });
    rig.settle();
    // A new value is in doubt at first, and is believed when it comes again.
    const std::size_t reads = GENERATE(1U, 2U);
    rig.change(2, "volume=5");
    rig.run_until([&] {
        return rig.select([](const Seen& seen) {
                      return seen.address == 2 &&
                             seen.request.starts_with(to_hex(bytes_of("VOLM")));
                  })
                   .size() == reads;
    });
    rig.display(2).behaviour.unplugged = true;
    rig.order(2, "power=OFF");
    rig.run_until_results(1);
    CHECK(rig.actual(1, "power") == "ON");
    CHECK(rig.results != Lines{"d2 power=OFF ok"});
}

TEST_CASE("the copy of a bare prompt warns of copied acknowledgements") {
    Rig rig{chain_of(1, "epson-projector")};
    rig.settle();
    answer_with(rig, [](const std::string& request, const std::string& reply) {
        if (request.starts_with("CONTRAST ")) {
            return Says{{700ms, "ERR\r:"}};
        }
        return request.contains('?') ? Says{{20ms, reply}} : Says{{20ms, reply}, {500ms, reply}};
    });
    rig.order(1, "freeze=ON");
    rig.run_for(20s);
    rig.order(1, "brightness=10");
    rig.order(1, "contrast=10");
    rig.run_until_results(3);
    CHECK(rig.results.back() == "d1 contrast=10 refused");
}

TEST_CASE("a shared frame is not built on a reply that noise has spoilt in a new way") {
    Rig rig{chain_of(1, "lg-signage")};
    rig.change(1, "wall_columns=8");
    rig.settle();
    int reads = 0;
    answer_with(rig, [&](const std::string& request, const std::string& reply) {
        const bool is_spoilt = request.starts_with("dz") && ++reads <= 2;
        return Says{{20ms, is_spoilt ? fmt::format("z 01 OK0{}\xB0"
                                                   "108x",
                                                   reads)
                                     : reply}};
    });
    rig.order(1, "wall_rows=2");
    rig.run_until_results(1);
    CHECK(rig.actual(1, "wall_rows") == "2");
    CHECK(rig.actual(1, "wall_columns") == "8");
}

TEST_CASE("an echo that has run into a copy is no name, however often it comes") {
    Rig rig{chain_of(1, "sharp-pn")};
    answer_with(rig, [](const std::string& request, const std::string& reply) {
        return Says{{20ms, request.starts_with("INF1") ? "INF1???\xBFO\x8DK 001\r\n" : reply}};
    });
    rig.run_for(10min);
    CHECK(rig.known(1, "model_name") == "unknown");
    CHECK(rig.state(1).online());
}

TEST_CASE("echoes that noise has spoilt do not prove that a line has stopped echoing") {
    Rig rig{chain_of(1, "panasonic-display")};
    bool is_noisy = false;
    answer_with(rig, [&](const std::string& request, const std::string& reply) {
        const bool is_read = request.contains('Q');
        const std::string echo = is_read && is_noisy ? "\x02Q\xCD\x03" : request;
        return Says{{1ms, echo},
                    {30ms, is_read ? reply
                                   : "\x02"
                                     "ER401\x03"}};
    });
    rig.settle();
    is_noisy = true;
    rig.run_for(30s);
    rig.order(1, "saturation=37");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 saturation=37 refused"});
}

TEST_CASE("a second look waits for the late reply to the first try") {
    Rig rig{chain_of(1, "philips-sicp-no-group", "settings_interval = '1h'")};
    rig.settle();
    rig.lose_replies(1);
    rig.run_for(15s);
    int tries = 0;
    rig.port.line.tamper = [&](const Served& served, std::vector<Burst>& bursts) {
        if (served.request != hex("04 01 33 36")) {
            return;
        }
        if (++tries == 1) {
            bursts.front().delay = 2300ms;
            rig.port.hang_up_at(rig.now + 860ms);
            rig.change(1, "gamma=dicom");
        } else if (tries == 3) {
            bursts.clear();
        }
    };
    rig.order(1, "brightness=85");
    rig.run_until_results(1);
    CHECK(tries >= 3);
    CHECK(rig.actual(1, "gamma") == "dicom");
}

TEST_CASE("a stale notification is not believed after a write that was refused either") {
    Rig rig{on_lan("sony-bravia", "poll_interval = '1h'")};
    rig.settle();
    answer_once(rig, "*SCPOWR",
                {{5ms, "*SAPOWRFFFFFFFFFFFFFFFF\n"}, {900ms, "*SNPOWR0000000000000000\n"}});
    rig.order(1, "power=OFF");
    rig.display(1).behaviour.refuses = {"power"};
    rig.run_for(20s);
    CHECK(rig.results == Lines{"d1 power=OFF refused"});
    CHECK(std::ranges::count(rig.events, "d1 power=OFF") == 0);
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
