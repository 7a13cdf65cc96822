// Preloaded into the gateway, it stands in for a name server. A name that ends in slow.invalid
// never gets an answer, two.invalid is 127.0.0.2 and then 127.0.0.1, and unknown.invalid does not
// exist. moving.invalid is whatever the file that MOVING_ADDRESS_FILE names has at that moment.

#include <cstdlib>
#include <fstream>
#include <string>
#include <string_view>

#include <dlfcn.h>
#include <netdb.h>
#include <unistd.h>

// The C library's own names for the parameters are reserved.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int getaddrinfo(const char* name, const char* service, const addrinfo* hints,
                           addrinfo** found) {
    const auto real = reinterpret_cast<decltype(&getaddrinfo)>(::dlsym(RTLD_NEXT, "getaddrinfo"));
    const std::string_view wanted = name != nullptr ? name : "";
    while (wanted.ends_with("slow.invalid")) {
        ::pause();
    }
    if (wanted == "two.invalid") {
        real("127.0.0.2", service, hints, found);
        return real("127.0.0.1", service, hints, &(*found)->ai_next);
    }
    if (const char* file = ::secure_getenv("MOVING_ADDRESS_FILE");
        file != nullptr && wanted == "moving.invalid") {
        std::string address;
        std::ifstream{file} >> address;
        return real(address.c_str(), service, hints, found);
    }
    return wanted == "unknown.invalid" ? EAI_NONAME : real(name, service, hints, found);
}
