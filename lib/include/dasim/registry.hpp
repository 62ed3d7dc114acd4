#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "dasim/method.hpp"
#include "dasim/model.hpp"
#include "dasim/options.hpp"

namespace dasim {

struct ModelEntry {
  std::string name;
  std::string summary;
  Options options;
  std::function<std::unique_ptr<Model>(const Settings&)> make;
  /// Settings for `dasim new`, where the defaults would not work.
  std::vector<Table::Entry> starter{};
  bool external = false;  ///< Whether it is only a frame for code that the recipe names.
};

struct MethodEntry {
  std::string name;
  std::string summary;
  Options options;
  /// Refuses, through the settings, a problem that the method cannot work on.
  std::function<std::unique_ptr<Method>(const Settings&, const Problem&)> make;
  /// Settings for `dasim new`, where the usual ones would not work.
  std::vector<Table::Entry> starter{};
};

/// Lets recipes use the name. Not while one runs. Throws InputError if the name is taken.
void add_model(ModelEntry entry);
void add_method(MethodEntry entry);

}  // namespace dasim
