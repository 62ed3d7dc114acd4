#include "api/predicted_file.hpp"

#include <fmt/format.h>

#include <set>

#include "core/text.hpp"
#include "io/csv/matrix_file.hpp"
#include "offline/store/netcdf_store.hpp"

namespace dasim {
namespace {

MatrixFile read_netcdf_predictions(const std::filesystem::path& path) {
  const NetcdfStore store({.files = {path}, .skips_constants = false, .one_time = false});
  MatrixFile file{{}, {}, {}, store.labels};
  for (std::size_t field = 0; field < store.grids.size(); ++field) {
    const Columns columns(store.grids[field]);
    const Slab slab = Slab::whole(columns);
    const arma::uvec order = arma::sort_index(points_of(slab, columns));
    file.columns =
        arma::join_cols(file.columns, store.read(field, slab, {0, store.members}).rows(order));
  }
  return file;
}

}  // namespace

void require_predictions_fit(const arma::mat& predicted, std::size_t observations,
                             const EnsembleStore& store, const Origin& origin) {
  if (predicted.n_cols == store.members && predicted.n_rows == observations) return;
  throw InputError(
      origin, fmt::format("is {} by {}, but needs a row for each of {} and a column for each of {}",
                          predicted.n_cols, predicted.n_rows, counted(store.members, "member"),
                          counted(observations, "observation")));
}

arma::mat read_predicted_file(const std::filesystem::path& path, std::size_t observations,
                              const EnsembleStore& store, Remarks& remarks) {
  if (observations == 0) return {};
  MatrixFile file = NetcdfFile::recognizes(path)
                        ? read_netcdf_predictions(path)
                        : read_matrix_file(path, {"member", "observation", true});
  require_predictions_fit(file.columns, observations, store, {path.string()});
  const std::vector<std::string>& labels = file.row_names;
  if (labels.empty() || store.labels.empty() || labels == store.labels) {
    return std::move(file.columns);
  }
  const std::set distinct(labels.begin(), labels.end());
  if (distinct.size() < labels.size() ||
      distinct != std::set(store.labels.begin(), store.labels.end())) {
    remarks.warn(fmt::format(
        "{} labels its members {}, and the ensemble {}; they are matched by their order",
        path.string(), shortened(join(labels), 40), shortened(join(store.labels), 40)));
    return std::move(file.columns);
  }
  arma::uvec order(labels.size());
  for (std::size_t j = 0; j < labels.size(); ++j) {
    order[j] =
        static_cast<arma::uword>(std::ranges::find(labels, store.labels[j]) - labels.begin());
  }
  remarks.note(fmt::format(
      "the members of {} come in another order, and are matched by their labels", path.string()));
  return file.columns.cols(order);
}

}  // namespace dasim
