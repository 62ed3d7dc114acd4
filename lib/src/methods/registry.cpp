#include "methods/registry.hpp"

#include "core/registry.hpp"

namespace dasim {
namespace {

std::vector<MethodEntry>& method_entries() {
  static std::vector<MethodEntry> entries = {
#define DASIM_ENTRY(function) function(),
#include "methods/list.inc"
#undef DASIM_ENTRY
  };
  return entries;
}

}  // namespace

const std::vector<MethodEntry>& methods() { return method_entries(); }

void add_method(MethodEntry entry) { add_named(method_entries(), std::move(entry), "method"); }

}  // namespace dasim
