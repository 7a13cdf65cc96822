#include "tests/fuzz/targets.hpp"

#include <stdexcept>

namespace d2m::test {

void hold(bool property, const char* name) {
    if (!property) {
        throw std::logic_error{name};
    }
}

const std::vector<FuzzTarget>& fuzz_targets() {
    static const std::vector<FuzzTarget> targets = [] {
        std::vector<FuzzTarget> all;
        for (const auto& some :
             {wire_targets(), hdmi_targets(), broker_targets(), file_targets()}) {
            all.insert(all.end(), some.begin(), some.end());
        }
        return all;
    }();
    return targets;
}

}  // namespace d2m::test
