#include "gateway/bus/retry.hpp"

#include "tests/support/catch.hpp"

namespace d2m::test {
namespace {

TEST_CASE("a failed read is tried again, or not, as this table says") {
    using enum ReadRetry::When;
    using enum Refusal::Kind;
    using enum PowerState::Phase;
    struct Row {
        const char* situation;
        FailedRead read;
        PowerState::Phase phase;
        ReadRetry expected;
    };
    for (const Row& row : std::initializer_list<Row>{
             {"silence", {}, steady, {behind_others, true}},
             {"silence at the last try", {.is_last_try = true}, steady, {not_again}},
             {"silence while it boots is free", {.is_last_try = true}, starting, {behind_others}},
             {"the lead read never runs out",
              {.is_lead = true, .is_last_try = true},
              steady,
              {behind_others}},
             {"a hang-up may mean standby",
              {.was_hang_up = true},
              steady,
              {behind_others, true, true}},
             {"a published value is at stake",
              {.would_lose_value = true},
              steady,
              {at_once, true, true}},
             {"the same, refused",
              {.refusal = not_now, .would_lose_value = true},
              steady,
              {in_a_moment, true, true}},
             {"busy", {.refusal = try_again}, steady, {behind_others, true}},
             {"refused", {.refusal = not_now}, steady, {not_again}},
             {"refused while it boots", {.refusal = not_now}, starting, {behind_others}},
             {"unknown while it boots", {.refusal = lasting}, starting, {not_again}},
             {"refused while it takes a value",
              {.refusal = not_now, .is_being_written = true},
              steady,
              {after_write}},
         }) {
        INFO(row.situation);
        CHECK(decide(row.read, row.phase) == row.expected);
    }
}

TEST_CASE("a failed write is tried again, or not, as this table says") {
    using enum WriteRetry;
    using enum Refusal::Kind;
    struct Row {
        const char* situation;
        FailedWrite write;
        WriteRetry when_steady;
        WriteRetry when_starting;
    };
    for (const Row& row : std::initializer_list<Row>{
             {"silence", {}, as_next_try, without_counting},
             {"busy", {.refusal = try_again}, as_next_try, without_counting},
             {"the last try", {.is_last_try = true}, not_again, without_counting},
             {"refused", {.refusal = not_now}, not_again, without_counting},
             {"unknown to the display", {.refusal = lasting}, not_again, not_again},
             {"a newer value is waiting", {.is_obsolete = true}, not_again, not_again},
             {"an action may have been taken", {.is_sent_action = true}, not_again, not_again},
         }) {
        INFO(row.situation);
        CHECK(decide(row.write, false) == row.when_steady);
        CHECK(decide(row.write, true) == row.when_starting);
    }
}

}  // namespace
}  // namespace d2m::test
