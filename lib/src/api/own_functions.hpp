#pragma once

#include <functional>
#include <list>
#include <map>

#include "core/registry.hpp"
#include "dasim/registry.hpp"
#include "io/toml_file.hpp"
#include "models/external/declared_operator.hpp"

namespace dasim {

/// Returns the advanced columns.
using ModelFunction =
    std::function<arma::mat(const arma::mat& states, double time, std::size_t steps,
                            const std::map<std::string, double>& parameters)>;

/// What a filter is given for one analysis.
struct FilterInput {
  arma::mat members;
  arma::mat predicted;
  const Observations* observations;
  const Geometry* geometry;  ///< May be null.
  std::uint64_t seed;        ///< Of this run and cycle.
  const Table* keys;         ///< The filter's own.
};
/// Returns the new members.
using FilterFunction = std::function<arma::mat(FilterInput input)>;

/// Throws InputError unless what a function has returned has the wanted size.
void require_answer_size(const arma::mat& answer, const arma::SizeMat& wanted, const char* giver);

/// The caller's functions, as models and methods that a job can name while this object lives. The
/// shapes of their answers are checked.
class OwnFunctions {
 public:
  /// Each returns the name to use. A model has the keys of `command`, but for those of its process.
  std::string add_model(ModelFunction advance);
  /// The keys come with their defaults. Throws InputError if ensemble filters have one already.
  std::string add_filter(const std::string& name, FilterFunction update, const Table& keys);

  /// Makes the functions the recipe's model and observation operator. Either may be empty.
  void put_into(TomlFile& recipe, ModelFunction advance, ObservingFunction observe);

 private:
  std::list<Guest<ModelEntry>> models_;
  std::list<Guest<MethodEntry>> methods_;
};

}  // namespace dasim
