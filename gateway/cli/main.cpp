#include "gateway/cli/commands.hpp"

int main(int count, char** arguments) {
    d2m::run_gateway_program(count, arguments);
}
