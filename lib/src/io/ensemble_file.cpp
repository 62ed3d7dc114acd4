#include "io/ensemble_file.hpp"

#include "io/csv/matrix_file.hpp"
#include "io/netcdf/ensemble.hpp"

namespace dasim {
namespace {

class CsvEnsemble final : public EnsembleFile {
 public:
  explicit CsvEnsemble(const std::filesystem::path& path)
      : layout_(read_matrix_file(path, {"member", "variable"})) {
    members = std::move(layout_.columns);
    grids = {Grid::line("x", members.n_rows)};
  }

  [[nodiscard]] std::vector<std::filesystem::path> outputs(
      const std::filesystem::path& out) const override {
    if (out.extension() == ".nc") {
      throw InputError(Origin{"--out"},
                       "ends in .nc, but the output is CSV like the ensemble; rename it");
    }
    return {out};
  }

  [[nodiscard]] std::size_t write(const std::filesystem::path& out) const override {
    MatrixFile file = layout_;
    file.columns = members;
    write_matrix_file(out, file);
    return 0;
  }

 private:
  MatrixFile layout_;
};

}  // namespace

std::unique_ptr<EnsembleFile> EnsembleFile::open(const EnsembleSource& source) {
  const std::filesystem::path& first = source.files.front();
  if (NetcdfFile::recognizes(first)) return std::make_unique<NetcdfEnsemble>(source);
  auto ensemble = std::make_unique<CsvEnsemble>(first);
  if (source.files.size() > 1 || !source.variables.empty() || !source.member_dimension.empty()) {
    throw InputError(Origin{first.string()},
                     "is not netCDF, so it must hold the whole ensemble, and has no variables or "
                     "dimensions to name");
  }
  return ensemble;
}

}  // namespace dasim
