#include "gateway/bridge/outbox.hpp"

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
    Outbox outbox{
        {1}, 1000, [](std::size_t /*page*/, std::size_t /*topic*/) { return Message{"state"}; }};
    for (int number = 1; number <= 10'000; ++number) {
        outbox.mark(0, 0);
        outbox.push(0, {"result", std::to_string(number)});
    }
    std::vector<Message> sent;
    while (auto message = outbox.pop()) {
        sent.push_back(std::move(*message));
    }
    CHECK(sent.size() < 100);
    CHECK(sent.front().topic == "state");
    CHECK(sent.back().payload == "10000");
    CHECK(outbox.dropped() + sent.size() - 1 == 10'000);
}

}  // namespace
}  // namespace d2m::test
