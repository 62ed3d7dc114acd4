#pragma once

#include <functional>
#include <map>
#include "dasim/covariance.hpp"
#include "io/units.hpp"
#include "observations/locator.hpp"
#include "offline/analysis_settings.hpp"
#include "scores/observation_fit.hpp"

namespace dasim {

/// The observations of one analysis, checked and tied to the state. Every record has a row.
struct ObservationRows {
  /// Rows that are treated and reported alike.
  struct Group {
    std::string type;
    std::optional<std::size_t> field;
    std::string variable;  ///< The field's name, or else the record's.
    std::string units;
    Conversion to_field{};
  };

  /// Throws InputError. The request must outlive this object.
  ObservationRows(const AnalysisRequest& request, const AnalysisSettings& settings,
                  const Layout& layout, const EnsembleStore& store, Remarks& remarks);

  [[nodiscard]] std::size_t size() const { return status.size(); }
  [[nodiscard]] const Group& group_of(std::size_t row) const { return groups[group[row]]; }
  /// Whether the row is used or withheld, so far.
  [[nodiscard]] bool is_in_play(std::size_t row) const {
    return status[row] <= ObservationStatus::withheld;
  }
  [[nodiscard]] arma::uvec with_status(ObservationStatus wanted) const;
  /// Messages name the line of a file, or else count the observations from 0.
  [[nodiscard]] Origin origin(std::size_t row) const;
  /// Runs an analysis of these rows, and refuses by its line any that the method finds impossible.
  void refuse_impossible(const arma::uvec& rows, const std::function<void()>& analyze) const;
  /// Its type is the row's group. The forecast and the analysis are left for the caller.
  [[nodiscard]] ObservationFit fit_of(std::size_t row, double height) const;
  [[nodiscard]] Covariance errors_of(const arma::uvec& rows) const;

  const std::vector<ObservationRecord>* records;
  std::vector<ObservationStatus> status;
  std::vector<Group> groups;
  std::vector<std::size_t> group;
  // In the units of the fields.
  arma::vec values;
  arma::vec variances;
  std::optional<Covariance> correlated;
  std::vector<bool> is_given;  ///< Whether its predictions come with it.
  /// A row with an index or an interpolated one has a spot. Its place is in the terms of that
  /// field.
  std::vector<Spot> spots;
  std::vector<Place> places;
  std::string times;  ///< Their span, in words.

 private:
  std::size_t find_group(std::size_t row, std::optional<std::size_t> field, const Layout& layout,
                         Remarks& remarks);

  std::map<std::tuple<std::string, std::optional<std::size_t>, std::string, bool>, std::size_t>
      known_groups_;
};

}  // namespace dasim
