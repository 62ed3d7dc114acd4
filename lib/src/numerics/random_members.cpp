#include "dasim/random.hpp"
#include "parallel/threads.hpp"

namespace dasim {

arma::mat RandomSource::normal_members(Purpose purpose, std::uint64_t cycle, std::size_t rows,
                                       std::size_t members) const {
  arma::mat numbers(rows, members, arma::fill::none);
  share_work(members, grain_for(30 * rows), [&](std::size_t first, std::size_t end) {
    for (std::size_t member = first; member < end; ++member) {
      numbers.col(member) = stream(purpose, cycle, member).normal(rows);
    }
  });
  return numbers;
}

}  // namespace dasim
