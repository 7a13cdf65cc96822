#include <exception>
#include <utility>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/command_line.hpp"
#include "gateway/cli/terminal.hpp"

int main(int count, char** arguments) {
    using d2m::Exit;
    try {
        return std::to_underlying(d2m::CommandLine{}.execute(count, arguments));
    } catch (const d2m::UsageError& error) {
        d2m::print_problem(error.what());
        return std::to_underlying(Exit::wrong_usage);
    } catch (const std::exception& error) {
        d2m::print_problem(error.what());
        return std::to_underlying(Exit::failed);
    }
}
