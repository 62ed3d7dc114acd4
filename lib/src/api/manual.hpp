#pragma once

#include <string>
#include <vector>

// Help texts that derive from the option declarations and the registries.
namespace dasim {

/// The models, methods and shipped recipes, one line each.
std::string inventory();

/// The keys of a model, a method or a recipe section. Throws InputError for any other name.
std::string describe(const std::string& name);

/// The keys that `analyze` takes with any method, and `forecast` with any model.
std::vector<std::string> analysis_keys();
std::vector<std::string> forecast_keys();

/// Every key of everything, as the page docs/options.md.
std::string options_reference();

/// A recipe that runs as it is, and explains every key that applies in a comment.
std::string starter_recipe(const std::string& model_name, const std::string& method_name);

}  // namespace dasim
