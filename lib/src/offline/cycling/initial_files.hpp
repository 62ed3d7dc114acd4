#pragma once

#include "dasim/model.hpp"
#include "io/output_set.hpp"
#include "offline/store/ensemble_file.hpp"

namespace dasim {

/// An ensemble that is ready to be read.
struct OpenMembers {
  /// Any scratch files go into the folder, or else among the system's temporary ones.
  explicit OpenMembers(EnsembleSource given, const std::filesystem::path& scratch_folder = {});

  [[nodiscard]] EnsembleStore& store() const { return file->store(); }
  /// Lets `fill` write members of this layout into a folder, which appears whole or not at all.
  void write(const std::filesystem::path& folder, const std::string& history,
             const std::function<void(EnsembleSink&)>& fill) const;

  EnsembleSource source;
  OutputSet scratch;
  std::unique_ptr<EnsembleFile> file;
};

/// What `initial.ensemble` names: members, or one state to perturb.
class InitialFiles {
 public:
  /// From the section [initial]. `grids` are those for a CSV file. Throws InputError.
  explicit InitialFiles(Settings settings, bool seek_globe = false, std::vector<Grid> grids = {});

  [[nodiscard]] bool is_perturbed() const { return source_.copies > 1; }
  /// Whether fewer members than all can stay in files.
  [[nodiscard]] bool is_divisible() const { return is_perturbed() || source_.files.size() > 1; }
  [[nodiscard]] EnsembleStore& store() const { return open_->store(); }
  /// The numbers of the points that are no gaps. They are the model's variables.
  [[nodiscard]] const arma::uvec& wet() const { return wet_; }
  [[nodiscard]] std::vector<Field> fields() const;
  /// For so many members. Perturbed ones are still equal.
  [[nodiscard]] EnsembleSource source(std::size_t count) const;

  /// So many members, or all if the count is 0, at the wet points.
  [[nodiscard]] arma::mat states(std::size_t count, std::uint64_t seed) const;
  void write_perturbed(std::size_t count, std::uint64_t seed,
                       const std::filesystem::path& folder) const;
  void write_states(const arma::mat& states, double time,
                    const std::filesystem::path& folder) const;

  std::optional<double> period;

 private:
  Settings settings_;
  EnsembleSource source_;
  std::unique_ptr<OpenMembers> open_;
  arma::uvec wet_;
};

/// The rows of a store's members at these points, which must ascend.
arma::mat read_points(
    const EnsembleStore& store, const arma::uvec& wanted,
    const std::function<arma::mat(std::size_t, const Slab&, const arma::uvec&)>& members_at = {});

}  // namespace dasim
