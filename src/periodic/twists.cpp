#include "periodic/twists.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace driftwalk {
namespace {

/// Σ k² over the filled waves, for any twist.
class FreeFermions {
 public:
  explicit FreeFermions(const System& system)
      : cell_(system.parameter("cell"), system.dim), counts_{system.up(), system.down()} {
    double limit = cell_.radius_of_waves(1), margin = 0;
    while (std::ssize(cell_.waves_within(limit)) < std::ranges::max(counts_)) limit *= 1.1;
    for (int d = 0; d < cell_.dim; ++d) margin += cell_.wave_number({d == 0, d == 1, d == 2});
    for (const Miller& n : cell_.waves_within(limit + margin))
      waves_.push_back(cell_.wave_vector(n));
    squares_.resize(waves_.size());
  }

  double operator()(int number) {
    const Place whole = cell_.given.wave_vector(numbered_twist(number, cell_.dim));
    Place multiples{};
    for (int d = 0; d < cell_.dim; ++d)
      multiples[d] = std::remainder(inner(whole, cell_.reduced.vectors[d]) / (2 * M_PI), 1);
    const Place twist = cell_.reduced.wave_vector(multiples);
    for (std::size_t k = 0; k < waves_.size(); ++k) {
      const Place wave = displaced(waves_[k], 1, twist);
      squares_[k] = inner(wave, wave);
    }
    double sum = 0;
    for (const int count : counts_) {
      std::ranges::nth_element(squares_, squares_.begin() + count);
      sum += std::accumulate(squares_.begin(), squares_.begin() + count, 0.0);
    }
    return sum;
  }

 private:
  Cell cell_;
  std::array<int, 2> counts_;
  std::vector<Place> waves_;
  std::vector<double> squares_;
};

}  // namespace

/// Multiples of the inverse powers of the root of x^(dim + 1) = x + 1.
Place numbered_twist(int number, int dim) {
  constexpr Place kRoots{1.618033988749895, 1.324717957244746, 1.2207440846057596};
  Place twist{};
  double step = 1;
  for (int d = 0; d < dim; ++d) twist[d] = std::remainder(number * (step /= kRoots[dim - 1]), 1);
  return twist;
}

TwistAverage::TwistAverage(const System& system, std::span<const int> numbers) {
  constexpr int kParts = 8, kEach = 2048;
  FreeFermions free(system);
  double mean = 0, squares = 0;
  for (const int number : numbers)
    mean += offsets_.emplace_back(free(number)) / static_cast<double>(numbers.size());
  for (double& offset : offsets_) offset -= mean;
  for (int part = 0; part < kParts; ++part) {
    double own = 0;
    for (int k = 1; k <= kEach; ++k) own += (free(part * kEach + k) - mean) / kEach;
    target_.mean += own / kParts;
    squares += own * own / kParts;
  }
  target_.error = std::sqrt(std::max(squares - target_.mean * target_.mean, 0.0) / (kParts - 1));
}

Estimate TwistAverage::of(std::span<const Estimate> values) const {
  const auto count = static_cast<double>(values.size());
  const double spread = std::inner_product(offsets_.begin(), offsets_.end(), offsets_.begin(), 0.0);
  double mean = 0, slope = 0, scatter = 0, noise = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    mean += values[k].mean / count;
    noise += values[k].error * values[k].error / count;
  }
  for (std::size_t k = 0; k < values.size(); ++k)
    slope += offsets_[k] * (values[k].mean - mean) / spread;
  for (std::size_t k = 0; k < values.size(); ++k)
    scatter += std::pow(values[k].mean - mean - slope * offsets_[k], 2) / (count - 2);
  const double square =
      std::max(scatter, noise) * (1 / count + target_.mean * target_.mean / spread);
  return {mean + slope * target_.mean, std::hypot(std::sqrt(square), slope * target_.error)};
}

}  // namespace driftwalk
