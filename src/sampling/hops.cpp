#include "sampling/hops.hpp"

#include <algorithm>
#include <cmath>

#include "model/model.hpp"

namespace driftwalk {
namespace {

/// Two particles are alike under a trade, up to the sign.
bool gains_from_trades(const Model& model) {
  return model.particles > 2 && model.up() > 0 && model.down() > 0;
}

std::size_t one_of(std::size_t count, double draw) {
  return std::min(static_cast<std::size_t>(draw * static_cast<double>(count)), count - 1);
}

}  // namespace

/// With an occupation, only trades are left: a jump would leave it.
bool needs_hops(const Model& model) {
  return model.kind().may_have_barriers && model.mean_field().sharing.needs_hops &&
         (model.occupation.empty() || gains_from_trades(model));
}

Hops::Hops(const Model& model)
    : wells_(model.wells()),
      dim_(model.dim),
      up_(model.up()),
      share_of_trades_(!model.occupation.empty()  ? 1
                       : gains_from_trades(model) ? 0.4
                                                  : 0) {}

double Hops::propose(std::span<Place> x, const Draws& draws) const {
  return draws[0] < share_of_trades_ ? trade(x, draws[1], draws[2])
                                     : jump(x[one_of(x.size(), draws[1])], draws[2]);
}

double Hops::trade(std::span<Place> x, double up_draw, double down_draw) const {
  std::swap(x[one_of(up_, up_draw)], x[up_ + one_of(x.size() - up_, down_draw)]);
  return 0;
}

double Hops::jump(Place& x, double draw) const {
  constexpr double kNever = -1e30;
  const std::size_t from = well_of(wells_, x, dim_);
  const std::size_t to = (from + 1 + one_of(wells_.size() - 1, draw)) % wells_.size();
  double volume = 1;
  for (int d = 0; d < dim_; ++d) {
    const double ratio = wells_[to].widths[d] / wells_[from].widths[d];
    x[d] = wells_[to].place[d] + ratio * (x[d] - wells_[from].place[d]);
    volume *= ratio;
  }
  return well_of(wells_, x, dim_) == static_cast<int>(to) ? std::log(volume) : kNever;
}

}  // namespace driftwalk
