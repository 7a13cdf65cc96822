#pragma once

#include <string>
#include <vector>

#include "protocols/bytes.hpp"

namespace d2m::test {

/// Code that takes input from outside, with the properties that must hold for any such input.
struct FuzzTarget {
    std::string name;
    void (*run)(ByteView input);  ///< Throws if a property does not hold.
    std::vector<Bytes> examples;  ///< Valid input to start from.
};

/// Throws, with the property's name, unless it holds.
void hold(bool property, const char* name);

std::vector<FuzzTarget> wire_targets();
std::vector<FuzzTarget> hdmi_targets();
std::vector<FuzzTarget> broker_targets();
std::vector<FuzzTarget> file_targets();
/// All of those.
const std::vector<FuzzTarget>& fuzz_targets();

}  // namespace d2m::test
