#include "io/netcdf/copies.hpp"

#include <netcdf.h>

#include <algorithm>
#include <array>

#include "core/files.hpp"

namespace dasim {
namespace {

constexpr const char* checksum = "checksum";

void copy_attributes(const NetcdfFile& from, int variable, NetcdfFile& to, bool with_checksum) {
  std::array<char, NC_MAX_NAME + 1> name{};
  for (int a = 0; nc_inq_attname(from.id(), variable, a, name.data()) == NC_NOERR; ++a) {
    if (with_checksum || std::string_view(name.data()) != checksum) {
      to.check(nc_copy_att(from.id(), variable, name.data(), to.id(), variable));
    }
  }
}

// The newest line comes first, as the netCDF operators have it. It has no date, so that the same
// call gives the same bytes.
void add_history(const NetcdfFile& input, NetcdfFile& output, const std::string& line) {
  if (line.empty()) return;
  const std::string earlier = input.text(NetcdfFile::globals(), "history");

  output.remove(NetcdfFile::globals(), "history");
  output.set(NetcdfFile::globals(), "history", earlier.empty() ? line : line + "\n" + earlier);
}

// A classic file is defined anew, since adding to its header would move all its data.
void define_as(const NetcdfFile& input, NetcdfFile& output,
               const std::set<std::string>& rewritten) {
  int unlimited = -1;
  input.check(nc_inq_unlimdim(input.id(), &unlimited));
  std::array<char, NC_MAX_NAME + 1> name{};
  std::size_t size = 0;
  int number = 0;
  for (int d = 0; nc_inq_dim(input.id(), d, name.data(), &size) == NC_NOERR; ++d) {
    output.check(
        nc_def_dim(output.id(), name.data(), d == unlimited ? NC_UNLIMITED : size, &number));
  }
  copy_attributes(input, NC_GLOBAL, output, true);
  for (const NetcdfFile::Variable& variable : input.variables()) {
    std::vector<int> dimensions(variable.dimensions.size());
    input.check(nc_inq_vardimid(input.id(), variable.id, dimensions.data()));
    output.check(nc_def_var(output.id(), variable.name.c_str(), variable.type,
                            static_cast<int>(dimensions.size()), dimensions.data(), &number),
                 variable.name);
    copy_attributes(input, variable.id, output, !rewritten.contains(variable.name));
  }
}

void write_no_fill_values(NetcdfFile& file) {
  int earlier = 0;
  file.check(nc_set_fill(file.id(), NC_NOFILL, &earlier));
}

// Writing each variable's last value gives the file its records and its length.
std::unique_ptr<NetcdfFile> reopened(NetcdfFile& created,
                                     const std::vector<NetcdfFile::Variable>& variables) {
  for (const NetcdfFile::Variable& variable : variables) {
    NetcdfFile::Box last = NetcdfFile::Box::whole(variable);
    for (std::size_t d = 0; d < last.count.size(); ++d) {
      last.start[d] = std::exchange(last.count[d], 1) - 1;
    }
    if (variable.size() > 0) {
      created.write_stored(*created.find(variable.name), last, std::array<std::byte, 8>{});
    }
  }
  created.close();
  return std::make_unique<NetcdfFile>(created.source(), NetcdfFile::Mode::overwrite);
}

}  // namespace

void for_each_box(const NetcdfFile::Variable& variable, std::vector<std::size_t> chunks,
                  std::size_t most_values,
                  const std::function<void(const NetcdfFile::Box&)>& visit) {
  if (variable.size() == 0) return;
  const std::vector<std::size_t> shape = NetcdfFile::Box::whole(variable).count;
  chunks.resize(shape.size(), 1);
  NetcdfFile::Box step{{}, chunks};
  for (std::size_t d = shape.size(); d-- > 0;) {
    step.count[d] =
        std::min(shape[d], chunks[d] * std::max<std::size_t>(1, most_values / step.size()));
    if (step.count[d] < shape[d]) break;
  }
  NetcdfFile::Box box = NetcdfFile::Box::whole(variable);
  for (bool more = true; more;) {
    for (std::size_t d = 0; d < shape.size(); ++d) {
      box.count[d] = std::min(step.count[d], shape[d] - box.start[d]);
    }
    visit(box);
    more = false;
    for (std::size_t d = shape.size(); d-- > 0 && !more;) {
      box.start[d] += step.count[d];
      more = box.start[d] < shape[d];
      if (!more) box.start[d] = 0;
    }
  }
}

void copy_values(const NetcdfFile& from, const NetcdfFile::Variable& variable, NetcdfFile& to) {
  std::vector<std::byte> bytes;
  for_each_box(variable, from.compressed_chunks(variable), 1U << 18U,
               [&](const NetcdfFile::Box& box) {
                 from.read_stored(variable, box, bytes);
                 to.write_stored(*to.find(variable.name), box, bytes);
               });
}

std::unique_ptr<NetcdfFile> copy_for_rewriting(const NetcdfFile& input,
                                               const std::filesystem::path& path,
                                               const std::set<std::string>& rewritten,
                                               const std::string& history) {
  if (!input.is_classic()) {
    copy_bytes(input.source(), path);
    auto output = std::make_unique<NetcdfFile>(path, NetcdfFile::Mode::update);
    add_history(input, *output, history);
    for (const std::string& name : rewritten) output->remove(*output->find(name), checksum);
    return output;
  }
  int format = 0;
  input.check(nc_inq_format(input.id(), &format));
  NetcdfFile::Mode mode =
      format == NC_FORMAT_CLASSIC ? NetcdfFile::Mode::create_small : NetcdfFile::Mode::create;
  if (format == NC_FORMAT_CDF5) mode = NetcdfFile::Mode::create_large;
  auto output = std::make_unique<NetcdfFile>(path, mode);
  write_no_fill_values(*output);
  define_as(input, *output, rewritten);
  add_history(input, *output, history);
  output->finish_defining({});
  output = reopened(*output, input.variables());
  for (const NetcdfFile::Variable& variable : input.variables()) {
    if (!rewritten.contains(variable.name)) copy_values(input, variable, *output);
  }
  return output;
}

std::unique_ptr<NetcdfFile> create_scratch(const std::filesystem::path& path,
                                           const std::vector<NetcdfFile::Variable>& variables) {
  auto file = std::make_unique<NetcdfFile>(path, NetcdfFile::Mode::create_large);
  write_no_fill_values(*file);
  for (const NetcdfFile::Variable& variable : variables) file->define(variable);
  file->finish_defining({});
  return reopened(*file, variables);
}

}  // namespace dasim
