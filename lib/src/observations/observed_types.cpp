#include "observations/observed_types.hpp"

#include <algorithm>

namespace dasim {

ObservedTypes::ObservedTypes(const Instruments& instruments, const Model& model)
    : listed(model.fields().size() > 1 || instruments.deriving_model != nullptr) {
  std::vector<Field> fields = model.fields();
  names = {fields.front().name};
  if (!listed || instruments.own_operator) return;
  for (const std::string& name : model.derived_fields()) {
    fields.push_back({name, fields.back().first + fields.back().size, fields.front().size});
  }
  const auto field_of = [&](arma::uword node) {
    return std::ranges::find_if(fields,
                                [&](const Field& one) { return node < one.first + one.size; })
        ->name;
  };
  const auto type_of_row = [&](std::size_t row) {
    if (instruments.matrix.is_empty()) return field_of(instruments.sites[row].node);
    const arma::uvec used = arma::find(instruments.matrix.row(row));
    const bool single = !used.is_empty() && field_of(used.front()) == field_of(used.back());
    return single ? field_of(used.front()) : "combined";
  };
  names.clear();
  of_instrument.set_size(instruments.size());
  for (std::size_t k = 0; k < of_instrument.n_elem; ++k) {
    const std::string name = instruments.response == Response::speed ? "speed" : type_of_row(k);
    of_instrument(k) = static_cast<arma::uword>(std::ranges::find(names, name) - names.begin());
    if (of_instrument(k) == names.size()) names.push_back(name);
  }
  if (names.size() == 1) of_instrument.reset();
}

}  // namespace dasim
