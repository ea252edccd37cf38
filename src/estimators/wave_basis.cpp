#include "estimators/wave_basis.hpp"

#include <algorithm>
#include <cmath>

#include "driftwalk/random.hpp"

namespace driftwalk {

WaveBasis::WaveBasis(const Model& model) : cell_(box_of(model).cell) {
  for (const std::vector<Miller>& star : cell_.stars(std::clamp(2 * model.particles, 30, 128))) {
    for (const Miller& n : star) vectors_.push_back(cell_.wave_vector(n));
  }
}

void WaveBasis::evaluate(const Place& x, std::span<double> values) const {
  values[0] = 1 / std::sqrt(cell_.volume);
  for (std::size_t k = 0; k < vectors_.size(); ++k) {
    const std::complex<double> wave = std::polar(std::sqrt(2.0) * values[0], inner(vectors_[k], x));
    values[1 + 2 * k] = wave.real();
    values[2 + 2 * k] = wave.imag();
  }
}

Place WaveBasis::draw(std::mt19937_64& generator) const {
  Place fractions{};
  for (int d = 0; d < cell_.dim; ++d) fractions[d] = draw_uniform(generator);
  return cell_.given.place(fractions);
}

}  // namespace driftwalk
