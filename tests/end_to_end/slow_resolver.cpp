// Preloaded into the gateway, it stands in for a name server that never answers for a name that
// ends in slow.invalid.

#include <string_view>

#include <dlfcn.h>
#include <unistd.h>

struct addrinfo;  // NOLINT(readability-identifier-naming): the name is the C library's.

extern "C" int getaddrinfo(const char* name, const char* service, const addrinfo* hints,
                           addrinfo** found) {
    while (name != nullptr && std::string_view{name}.ends_with("slow.invalid")) {
        ::pause();
    }
    return reinterpret_cast<decltype(&getaddrinfo)>(::dlsym(RTLD_NEXT, "getaddrinfo"))(
        name, service, hints, found);
}
