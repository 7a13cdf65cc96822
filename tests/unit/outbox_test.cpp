#include "gateway/bridge/outbox.hpp"

#include <map>

#include <fmt/format.h>

#include "tests/support/catch.hpp"
#include "tests/support/dice.hpp"

namespace d2m::test {
namespace {

TEST_CASE("a queue gives back each message as it was, however alike they are") {
    Dice dice{1};
    const auto any_text = [&] {
        std::string text(dice.below(6), 'a');
        for (char& letter : text) {
            letter = dice.one_in(4) ? '\0' : letter;
        }
        return text;
    };
    MessageQueue queue;
    std::deque<Message> expected;
    for (std::size_t number = 0; number < 3000; ++number) {
        expected.push_back({any_text(), any_text(), dice.one_in(2)});
        queue.push(expected.back());
        for (; !expected.empty() && dice.one_in(2); expected.pop_front()) {
            REQUIRE(queue.pop() == expected.front());
        }
    }
}

TEST_CASE("through an outage an outbox stays bounded, keeps the newest, and counts the rest") {
    Outbox outbox;
    outbox.make_room(1000);
    for (int number = 1; number <= 10'000; ++number) {
        outbox.mark("d", {Leaf::state});
        outbox.push({"site/d/result", std::to_string(number)});
    }
    std::vector<Message> sent;
    while (auto message = outbox.pop_result(
               [](const std::string& /*page*/, Slot /*slot*/) { return Message{"state"}; })) {
        sent.push_back(std::move(*message));
    }
    CHECK(sent.size() < 100);
    CHECK(sent.front().topic == "state");
    CHECK(sent.back().payload == "10000");
    CHECK(outbox.dropped() + sent.size() - 1 == 10'000);
}

TEST_CASE("whichever lane is served, a topic never goes back to an older value") {
    const std::size_t pages = GENERATE(2U, 50U);
    const bool is_narrow = GENERATE(false, true);
    Dice dice{2};
    Outbox outbox;
    outbox.make_room(1000);
    int clock = 0;
    const auto render = [&](const std::string& page, Slot slot) {
        return Message{fmt::format("site/{}/{}", page, slot.attribute), std::to_string(++clock),
                       true};
    };
    std::map<std::string, int> newest;
    for (int step = 0; step < 10'000; ++step) {
        const std::string page = std::to_string(dice.below(pages));
        outbox.mark(page, {Leaf::value, static_cast<std::uint16_t>(dice.below(3))});
        if (dice.one_in(8)) {
            outbox.push({fmt::format("site/{}/result", dice.below(pages))});
        }
        const auto message =
            dice.one_in(2) ? outbox.pop_result(render) : outbox.pop_change(render, is_narrow);
        if (message && message->retained) {
            const int written = std::stoi(message->payload);
            REQUIRE(std::exchange(newest[message->topic], written) < written);
        }
    }
    CHECK(newest.size() == 3 * pages);
}

}  // namespace
}  // namespace d2m::test
