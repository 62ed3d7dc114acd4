#pragma once

#include <map>
#include <memory>
#include <mutex>

namespace dasim {

/// Values that are each made once, by the first thread that asks, while the others wait.
template <typename Key, typename Made>
class Memo {
 public:
  template <typename Maker>
  std::shared_ptr<const Made> get(const Key& key, const Maker& make) {
    Slot& slot = slot_for(key);
    const std::scoped_lock lock(slot.mutex);
    if (!slot.value) slot.value = make();
    return slot.value;
  }

 private:
  struct Slot {
    std::mutex mutex;
    std::shared_ptr<const Made> value;
  };

  Slot& slot_for(const Key& key) {
    const std::scoped_lock lock(mutex_);
    return slots_[key];
  }

  std::mutex mutex_;
  std::map<Key, Slot> slots_;
};

}  // namespace dasim
