#include <iostream>

#include <termios.h>
#include <unistd.h>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "support/password_hash.hpp"

namespace d2m {

Exit password() {
    termios usual{};
    const bool is_terminal = ::tcgetattr(STDIN_FILENO, &usual) == 0;
    if (is_terminal) {
        termios silent = usual;
        silent.c_lflag &= ~tcflag_t{ECHO};
        ::tcsetattr(STDIN_FILENO, TCSANOW, &silent);
        print_problem("Type the password, which is not shown, and press Enter.");
    }
    std::string line;
    std::getline(std::cin, line);
    if (is_terminal) {
        ::tcsetattr(STDIN_FILENO, TCSANOW, &usual);
    }
    if (line.ends_with('\r')) {
        line.pop_back();
    }
    if (line.empty()) {
        throw UsageError{"the password is empty; give it as one line of input"};
    }
    print_line(hash_password(line));
    return Exit::done;
}

}  // namespace d2m
