#include "io/modules/loading.hpp"

#include <dlfcn.h>

#include <filesystem>
#include <string>

#include "fuzzyfd/error.hpp"

namespace fuzzyfd::io {

void* module_entry(const char* module, const char* function) {
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&module_entry), &self);
  const auto path = std::filesystem::path(self.dli_fname ? self.dli_fname : "")
                        .replace_filename(std::string("libfuzzyfd_") + module + ".so");
  void* loaded = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* entry = loaded ? dlsym(loaded, function) : nullptr;
  if (!entry) throw InputError(std::string("the decoder for it cannot be loaded: ") + dlerror());
  return entry;
}

}  // namespace fuzzyfd::io
