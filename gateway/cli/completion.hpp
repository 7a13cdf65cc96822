#pragma once

#include <map>
#include <string>
#include <vector>

namespace d2m {

/// What a command takes. A value is described as in its help: "MODEL", "FILE" or "1|2".
struct Syntax {
    std::string name;
    std::map<std::string, std::string> flags;  ///< With what each takes, which may be nothing.
    std::string positional;
    std::vector<Syntax> subcommands;
};

/// For the shells' completion scripts: what the last of the words could become. If there is
/// nothing, the shell offers the names of files.
std::vector<std::string> complete(const Syntax& program, const std::vector<std::string>& words);

}  // namespace d2m
