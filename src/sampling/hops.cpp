#include "sampling/hops.hpp"

#include <algorithm>
#include <cmath>

#include "model/model.hpp"

namespace driftwalk {
namespace {

constexpr double kNever = -1e30;

/// Two particles are alike under a trade, up to the sign.
bool gains_from_trades(const Model& model) {
  return model.particles > 2 && model.up() > 0 && model.down() > 0;
}

std::size_t one_of(std::size_t count, double draw) {
  return std::min(static_cast<std::size_t>(draw * static_cast<double>(count)), count - 1);
}

}  // namespace

/// With an occupation, only trades are left: a jump would leave it.
bool has_barriers(const Model& model) {
  return model.kind().may_have_barriers && model.mean_field().sharing.needs_hops &&
         (model.occupation.empty() || gains_from_trades(model));
}

bool needs_hops(const Model& model) { return has_barriers(model) || model.excited.value_or(0) > 0; }

Hops::Hops(const Model& model)
    : wells_(model.wells()),
      dim_(model.dim),
      up_(model.up()),
      share_of_trades_(!model.occupation.empty()  ? 1
                       : gains_from_trades(model) ? 0.4
                                                  : 0) {
  if (model.excited.value_or(0) == 0) return;
  share_of_leaps_ = has_barriers(model) && wells_.size() > 1 ? 0.6 : 1;
  for (int d = 0; d < dim_; ++d) reach_[d] = 3 * model.mean_field().cloud.widths[d];
}

double Hops::leap(Place& x, double kind_draw, double draw) const {
  constexpr double kLargestLog = 2;
  const int own = well_of(wells_, x, dim_);
  const Place& centre = wells_[own].place;
  if (kind_draw < 0.1) {
    const std::size_t d = one_of(dim_, draw);
    x[d] = 2 * centre[d] - x[d];
    return well_of(wells_, x, dim_) == own ? 0 : kNever;
  }
  if (kind_draw < 0.2) {
    const std::size_t d = one_of(dim_, draw);
    x[d] = wells_.front().place[d] + wells_.back().place[d] - x[d];
    return 0;
  }
  if (kind_draw < 0.5) {
    const std::size_t d = one_of(dim_, (kind_draw - 0.2) / 0.3);
    x[d] += reach_[d] * (2 * draw - 1);
    return 0;
  }
  const double log = kLargestLog * (2 * draw - 1);
  for (int d = 0; d < dim_; ++d) x[d] = centre[d] + std::exp(log) * (x[d] - centre[d]);
  return well_of(wells_, x, dim_) == own ? dim_ * log : kNever;
}

double Hops::propose(std::span<Place> x, Draws draws) const {
  if (draws[0] < share_of_leaps_)
    return leap(x[one_of(x.size(), draws[1])], draws[0] / share_of_leaps_, draws[2]);
  draws[0] = (draws[0] - share_of_leaps_) / (1 - share_of_leaps_);
  return draws[0] < share_of_trades_ ? trade(x, draws[1], draws[2])
                                     : jump(x[one_of(x.size(), draws[1])], draws[2]);
}

double Hops::trade(std::span<Place> x, double up_draw, double down_draw) const {
  std::swap(x[one_of(up_, up_draw)], x[up_ + one_of(x.size() - up_, down_draw)]);
  return 0;
}

double Hops::jump(Place& x, double draw) const {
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
