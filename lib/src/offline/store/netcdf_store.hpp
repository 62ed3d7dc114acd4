#pragma once

#include <map>

#include "offline/store/member_times.hpp"
#include "offline/store/variable_view.hpp"

namespace dasim {

/// An ensemble in netCDF files.
class NetcdfStore final : public EnsembleStore {
 public:
  /// What DART keeps beside a variable: its mean and spread, and its inflation.
  static constexpr std::array<const char*, 4> companion_suffixes = {
      "_mean", "_sd", "_priorinf_mean", "_priorinf_sd"};

  /// Throws InputError.
  explicit NetcdfStore(EnsembleSource source);

  /// Slabs cut across the chunks of a compressed variable, so it is unpacked once, to a scratch
  /// file.
  void prepare(const Team& team, OutputSet& outputs, const std::string& name) override;
  [[nodiscard]] double own_bytes() const override;
  [[nodiscard]] arma::mat read(std::size_t field, const Slab& slab,
                               MemberRange range) const override;
  [[nodiscard]] arma::mat read_heights(std::size_t field, const Slab& slab) const override;
  [[nodiscard]] arma::mat read_inflation(std::size_t field, const Slab& slab) const override;

  [[nodiscard]] const MemberFiles& files() const { return files_; }
  [[nodiscard]] const std::optional<FileTime>& file_time() const { return time_; }
  /// The view of a variable on a field's grid. Null if the file has no such variable that fits.
  [[nodiscard]] const VariableView* view(std::size_t file, std::size_t field,
                                         const std::string& name) const;
  /// The files that a rank writes, which are consecutive.
  [[nodiscard]] MemberRange files_of(std::size_t rank, std::size_t ranks) const;

 private:
  void add_view(std::size_t file, std::size_t field, const std::string& name);
  void add_companions(std::size_t field);
  [[noreturn]] void refuse_value(std::size_t field, const Slab& slab, MemberRange range,
                                 std::size_t at) const;

  MemberFiles files_;
  std::optional<FileTime> time_;
  std::deque<NetcdfFile> unpacked_;
  std::map<std::tuple<std::size_t, std::size_t, std::string>, VariableView> views_;
};

}  // namespace dasim
