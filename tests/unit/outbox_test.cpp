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
    std::deque<std::pair<std::size_t, Message>> expected;
    for (std::size_t number = 0; number < 3000; ++number) {
        expected.emplace_back(number, Message{any_text(), any_text(), dice.one_in(2)});
        queue.push(number, expected.back().second);
        for (; !expected.empty() && dice.one_in(2); expected.pop_front()) {
            REQUIRE(queue.pop() == expected.front());
        }
    }
}

TEST_CASE("through an outage an outbox stays bounded, keeps the newest, and counts the rest") {
    Outbox outbox{{1}, 1000};
    for (int number = 1; number <= 10'000; ++number) {
        outbox.mark({0, 0});
        outbox.push(0, {"result", std::to_string(number)});
    }
    std::vector<Message> sent;
    while (auto message = outbox.pop_result([](Slot /*slot*/) { return Message{"state"}; })) {
        sent.push_back(std::move(*message));
    }
    CHECK(sent.size() < 100);
    CHECK(sent.front().topic == "state");
    CHECK(sent.back().payload == "10000");
    CHECK(outbox.dropped() + sent.size() - 1 == 10'000);
}

TEST_CASE("whichever lane is served, a topic never goes back to an older value") {
    Dice dice{2};
    Outbox outbox{{3, 3}, 1000};
    int clock = 0;
    const auto render = [&](Slot slot) {
        return Message{fmt::format("{}/{}", slot.page, slot.topic), std::to_string(++clock), true};
    };
    std::map<std::string, int> newest;
    for (int step = 0; step < 10'000; ++step) {
        outbox.mark({dice.below(2), dice.below(3)});
        if (dice.one_in(8)) {
            outbox.push(dice.below(2), {"result"});
        }
        const auto message = dice.one_in(2) ? outbox.pop_result(render) : outbox.pop_change(render);
        if (message && message->retained) {
            const int written = std::stoi(message->payload);
            REQUIRE(std::exchange(newest[message->topic], written) < written);
        }
    }
    CHECK(newest.size() == 6);
}

}  // namespace
}  // namespace d2m::test
