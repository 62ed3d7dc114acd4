#include "support/library.hpp"

#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "io/toml_file.hpp"
#include "models/registry.hpp"
#include "numerics/kernels/instructions.hpp"
#include "space/layout.hpp"
#include "space/taper.hpp"
#include "support/catch.hpp"

namespace dasim::test {

Settings settings_from(const Options& options, const Words& assignments) {
  Table table;
  for (const std::string& assignment : assignments) {
    table.entries.push_back(parse_assignment(assignment)[0]);
  }
  return {table, options};
}

std::unique_ptr<Model> make_model(const std::string& name, const Words& assignments) {
  const ModelEntry& entry = find_named(models(), name, "model");
  return entry.make(settings_from(entry.options, assignments));
}

std::unique_ptr<Model> make_starter_model(const std::string& name) {
  const ModelEntry& entry = find_named(models(), name, "model");
  Table table = table_of(entry.starter);
  table.erase("noise_variance");
  return entry.make(Settings(table, entry.options));
}

const MethodEntry& method_named(const std::string& name) {
  return find_named(methods(), name, "method");
}

Words builtin_models() {
  Words names;
  for (const ModelEntry& entry : models()) {
    if (!entry.external) names.push_back(entry.name);
  }
  return names;
}

Words general_methods() {
  Words names = names_of(methods());
  std::erase(names, "gamma");
  return names;
}

Words methods_with(const std::string& key) {
  Words names = general_methods();
  std::erase_if(names, [&](const std::string& name) {
    return find_option(method_named(name).options, key) == nullptr;
  });
  return names;
}

Words ensemble_methods() {
  Words names = general_methods();
  std::erase_if(names, [](const std::string& name) { return !method_named(name).traits.ensemble; });
  return names;
}

Words localizing_ensemble_methods() {
  Words names = ensemble_methods();
  std::erase_if(names,
                [](const std::string& name) { return !method_named(name).traits.localizes; });
  return names;
}

arma::mat normal(std::size_t rows, std::size_t columns, std::uint64_t seed) {
  return RandomSource{seed, 99}.stream(Purpose::climate).normal(rows, columns);
}

Observations observe_ring(std::size_t size, const arma::vec& positions, const arma::vec& values,
                          const Covariance& error) {
  Grid ring = Grid::line("x", size);
  ring.axes[0] = {
      {0}, arma::regspace(0, static_cast<double>(size) - 1), "", true, static_cast<double>(size)};
  const Layout layout({ring}, {0});
  Instruments instruments{.positions = positions.t(), .error = error};
  for (const double position : positions) {
    instruments.sites.push_back(
        layout.site(0, {position, arma::datum::nan, arma::datum::nan}).stencil.value_or(Stencil{}));
  }
  return {instruments.whole_network(), values};
}

Observations observe_matrix(const arma::mat& h, const arma::vec& values, const Covariance& error) {
  return {Instruments{.matrix = h, .error = error}.whole_network(), values};
}

arma::mat ring_taper(double size, double length, const arma::vec& rows, const arma::vec& columns) {
  arma::mat gaps =
      arma::repmat(rows, 1, columns.n_elem) - arma::repmat(columns.t(), rows.n_elem, 1);
  return gaps.transform([&](double gap) {
    return Taper{.length = length}.weight(std::abs(std::remainder(gap, size)));
  });
}

Covariance uniform_error(std::size_t count, double variance) {
  return Covariance::diagonal(variance * arma::ones(count));
}

arma::mat analyze(const MethodEntry& method, const Words& assignments, const arma::mat& members,
                  const Observations& observations) {
  const auto ring = make_model("lorenz96", {fmt::format("size={}", members.n_rows)});
  const Covariance no_noise;
  Dynamics dynamics(*ring, no_noise);
  const auto filter = make_method(method, settings_from(method.options, assignments),
                                  {&dynamics, {.interpolates = true}});
  filter->start({.members = members});
  filter->analyze({.number = 1, .last = true}, observations);
  return *filter->estimate().members;
}

void for_each_instruction_set(const std::function<void()>& body) {
  for (const char* level : {"baseline", "avx2", "avx512"}) {
    limit_vector_instructions(level);
    INFO("with " << level);
    if (vector_instructions() == level) body();
  }
}

}  // namespace dasim::test
