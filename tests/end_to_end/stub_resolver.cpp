// Preloaded into the gateway, it stands in for a name server. A name that ends in slow.invalid
// never gets an answer, two.invalid is 127.0.0.2 and then 127.0.0.1, and unknown.invalid does not
// exist.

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
    return wanted == "unknown.invalid" ? EAI_NONAME : real(name, service, hints, found);
}
