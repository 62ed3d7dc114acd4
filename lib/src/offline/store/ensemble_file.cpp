#include "offline/store/ensemble_file.hpp"

#include <fmt/format.h>
#include <set>

#include "io/csv/matrix_file.hpp"
#include "offline/store/memory_store.hpp"
#include "offline/store/netcdf_sink.hpp"

namespace dasim {
namespace {

namespace fs = std::filesystem;

class CsvSink final : public MemorySink {
 public:
  CsvSink(const MemoryStore& store, Ensemble old, MatrixFile layout, fs::path path)
      : MemorySink(store, std::move(old)), layout_(std::move(layout)), path_(std::move(path)) {}

  void finish(std::optional<double> /*time*/, Remarks& /*remarks*/) override {
    layout_.columns = std::move(result.members);
    if (!path_.empty()) write_matrix_file(path_, layout_);
    result.members = std::move(layout_.columns);
  }

 private:
  MatrixFile layout_;
  fs::path path_;  // Empty on all ranks but the first.
};

MatrixFile read_members(const EnsembleSource& source) {
  MatrixFile file = read_matrix_file(source.files[0], {"member", "variable"});
  if (source.copies == 1) return file;
  file.columns = arma::repmat(file.columns, 1, source.copies);
  for (std::size_t j = 1; j < source.copies && !file.row_names.empty(); ++j) {
    file.row_names.push_back(fmt::format("{}.{}", file.row_names[0], j));
  }
  return file;
}

EnsembleSource with_copies(EnsembleSource source) {
  if (source.copies > 1) source.files.assign(source.copies, fs::path(source.files[0]));
  return source;
}

class CsvEnsemble final : public EnsembleFile {
 public:
  explicit CsvEnsemble(const EnsembleSource& source)
      : name_(source.files[0].filename()),
        layout_(read_members(source)),
        ensemble_{std::move(layout_.columns), source.grids},
        store_(ensemble_) {
    store_.labels = layout_.row_names;
    const auto named = static_cast<std::ptrdiff_t>(
        std::min<std::size_t>(layout_.header.size(), ensemble_.members.n_rows));
    store_.point_names.assign(layout_.header.end() - named, layout_.header.end());
  }

  [[nodiscard]] EnsembleStore& store() override { return store_; }

  [[nodiscard]] std::vector<fs::path> outputs(const fs::path& out) const override {
    if (out.extension() == ".nc") {
      throw InputError(Origin{"--out"},
                       "ends in .nc, but the output is CSV like the ensemble; rename it");
    }
    return {out};
  }

  [[nodiscard]] std::vector<fs::path> names() const override { return {name_}; }

  [[nodiscard]] std::unique_ptr<EnsembleSink> sink(std::vector<fs::path> paths,
                                                   const std::string& /*history*/, const Team& team,
                                                   OutputSet& /*files*/) const override {
    return std::make_unique<CsvSink>(store_, ensemble_, layout_, team.own() == 0 ? paths[0] : "");
  }

 private:
  fs::path name_;
  MatrixFile layout_;
  Ensemble ensemble_;
  MemoryStore store_;
};

class ArraySink final : public MemorySink {
 public:
  ArraySink(const MemoryStore& store, Ensemble old, arma::mat* target)
      : MemorySink(store, std::move(old)), target_(target) {}

  void finish(std::optional<double> /*time*/, Remarks& /*remarks*/) override {
    *target_ = result.members;
  }

 private:
  arma::mat* target_;
};

class ArrayEnsemble final : public EnsembleFile {
 public:
  explicit ArrayEnsemble(arma::mat* members)
      : members_(members), ensemble_{*members}, store_(ensemble_) {}

  [[nodiscard]] EnsembleStore& store() override { return store_; }
  [[nodiscard]] std::vector<fs::path> outputs(const fs::path& /*out*/) const override { return {}; }
  [[nodiscard]] std::vector<fs::path> names() const override { return {}; }
  [[nodiscard]] std::unique_ptr<EnsembleSink> sink(std::vector<fs::path> /*paths*/,
                                                   const std::string& /*history*/,
                                                   const Team& /*team*/,
                                                   OutputSet& /*files*/) const override {
    return std::make_unique<ArraySink>(store_, ensemble_, members_);
  }

 private:
  arma::mat* members_;
  Ensemble ensemble_;
  MemoryStore store_;
};

class NetcdfEnsemble final : public EnsembleFile {
 public:
  explicit NetcdfEnsemble(const EnsembleSource& source) : store_(with_copies(source)) {}

  [[nodiscard]] EnsembleStore& store() override { return store_; }

  [[nodiscard]] std::vector<fs::path> outputs(const fs::path& out) const override {
    if (out.extension() == ".csv") {
      throw InputError(Origin{"--out"},
                       "ends in .csv, but the output is netCDF like the ensemble; rename it");
    }
    std::vector<fs::path> paths = store_.files().source.files;
    if (paths.size() == 1) return {out};
    if (out.extension() == ".nc" || fs::is_regular_file(out)) {
      throw InputError(Origin{"--out"}, "must name a folder, since there is one file per member");
    }
    paths = names();
    for (fs::path& path : paths) path = out / path;
    return paths;
  }

  // Each keeps its input's path, relative to the deepest folder that holds all the inputs. Copies
  // are numbered.
  [[nodiscard]] std::vector<fs::path> names() const override {
    std::vector<fs::path> paths = store_.files().source.files;
    if (store_.files().source.copies > 1) {
      for (std::size_t j = 0; j < paths.size(); ++j) {
        paths[j] = fmt::format("{}_{:03}{}", paths[j].stem().string(), j + 1,
                               paths[j].extension().string());
      }
      return paths;
    }
    for (fs::path& path : paths) path = fs::absolute(path).lexically_normal();
    if (std::set(paths.begin(), paths.end()).size() < paths.size()) {
      throw InputError(Origin{"--ensemble"}, "names a file twice");
    }
    fs::path shared = paths.front().parent_path();
    for (const fs::path& path : paths) {
      while (*path.lexically_relative(shared).begin() == "..") shared = shared.parent_path();
    }
    for (fs::path& path : paths) path = path.lexically_relative(shared);
    return paths;
  }

  [[nodiscard]] std::unique_ptr<EnsembleSink> sink(std::vector<fs::path> paths,
                                                   const std::string& history, const Team& team,
                                                   OutputSet& files) const override {
    return std::make_unique<NetcdfSink>(store_, std::move(paths), history, team, files);
  }

 private:
  NetcdfStore store_;
};

}  // namespace

std::unique_ptr<EnsembleFile> EnsembleFile::open(const EnsembleSource& source) {
  if (source.is_netcdf()) {
    const std::scoped_lock lock(NetcdfFile::mutex());
    return std::make_unique<NetcdfEnsemble>(source);
  }
  std::unique_ptr<EnsembleFile> ensemble;
  if (source.members != nullptr) {
    ensemble = std::make_unique<ArrayEnsemble>(source.members);
  } else {
    ensemble = std::make_unique<CsvEnsemble>(source);
  }
  const GridHints& hints = source.hints;
  if (source.files.size() > 1 || !source.variables.empty() || !hints.member_dimension.empty() ||
      !hints.heights.empty() || !hints.masks.empty()) {
    throw InputError(source.origin(),
                     "is not netCDF, so it must hold the whole ensemble, and has no variables or "
                     "dimensions to name");
  }
  return ensemble;
}

}  // namespace dasim
