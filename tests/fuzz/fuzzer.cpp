// libFuzzer's way in. FUZZ_TARGET names the target, and FUZZ_CORPUS a folder for its examples.
// Without them, it lists the targets.

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "tests/fuzz/targets.hpp"

namespace {

const d2m::test::FuzzTarget& chosen_target() {
    const char* const name = std::getenv("FUZZ_TARGET");
    const char* const corpus = std::getenv("FUZZ_CORPUS");
    for (const auto& target : d2m::test::fuzz_targets()) {
        if (name == nullptr || corpus == nullptr) {
            std::cout << target.name << '\n';
        } else if (target.name == name) {
            for (std::size_t index = 0; index < target.examples.size(); ++index) {
                const d2m::Bytes& example = target.examples[index];
                std::ofstream{std::filesystem::path{corpus} / std::to_string(index)}
                    << std::string{example.begin(), example.end()};
            }
            return target;
        }
    }
    std::exit(name == nullptr ? EXIT_SUCCESS : EXIT_FAILURE);
}

const d2m::test::FuzzTarget* target = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
    target = &chosen_target();
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    target->run({data, size});
    return 0;
}
