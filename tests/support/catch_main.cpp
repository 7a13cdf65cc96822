#define CATCH_CONFIG_RUNNER
#include "support/log.hpp"
#include "tests/support/catch.hpp"

int main(int count, char** arguments) {
    d2m::log::set_level(d2m::log::Level::off);
    return Catch::Session{}.run(count, arguments);
}
