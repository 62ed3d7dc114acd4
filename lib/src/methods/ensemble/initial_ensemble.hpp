#pragma once

#include "dasim/method.hpp"
#include "dasim/options.hpp"

namespace dasim {

/// How many members a method has, and how it takes them from the prior.
class InitialEnsemble {
 public:
  InitialEnsemble(const Settings& settings, const Problem& problem);
  static Options options(std::int64_t usual_size);

  [[nodiscard]] arma::mat from(const Prior& prior) const;

 private:
  std::size_t size_;
  bool exact_;
  RandomSource random_;
};

}  // namespace dasim
