#include "trial/box_terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "periodic/radial_integrals.hpp"

namespace driftwalk {
namespace {

constexpr int kBoxPairTerms = 8;
constexpr std::size_t kMostOvertones = 9;

/// Takes off the parabola that leaves no value and no slope at `end`.
RadialSpline closed_at(RadialSpline spline, double end) {
  std::size_t last = 0;
  while (spline.knot(last + 1) <= end) ++last;
  const auto [c0, c1, c2, c3] = spline.pieces[last];
  const double t = end - spline.knot(last), value = c0 + t * (c1 + t * (c2 + t * c3));
  const double bend = (c1 + t * (2 * c2 + 3 * t * c3)) / (2 * end);
  for (std::size_t k = 0; k < spline.pieces.size(); ++k) {
    const double knot = spline.knot(k);
    spline.pieces[k][0] -= value + bend * (knot * knot - end * end);
    spline.pieces[k][1] -= 2 * bend * knot;
    spline.pieces[k][2] -= bend;
  }
  return spline;
}

/// The terms are cosines in the logarithm of the distance, so they are finest where pairs are
/// close, and leave the cusp alone.
PairFunctions pair_functions(const Box& box, const HealedPair& pair, double core, bool exists) {
  const double end = box.cell.reach - core, hole = std::min(pair.hole, end / 2);
  const double unit = std::min(box.spacing, end) / 2;
  const RadialSpline zero = RadialSpline::zero(std::min(pair.detail, unit), end);
  const auto through = [&](const auto& function, double slope) {
    const auto mirrored = [&](double x) {
      return function(std::max(std::min(x, 2 * end - x), std::min(x, end / 2)));
    };
    return closed_at(zero.through(mirrored, slope), end);
  };
  PairFunctions functions{through(pair.exponent, pair.cusp), {}};
  for (int m = 1; m <= kBoxPairTerms && exists; ++m) {
    const auto term = [&](double x) {
      const double s = std::log1p(std::max(x - hole, 0.0) / unit) / std::log1p((end - hole) / unit);
      return std::cos(m * std::numbers::pi * s) / m;
    };
    functions.terms.push_back(through(term, 0));
  }
  return functions;
}

/// The structure factor without interaction, in an infinite system.
double free_structure(const Model& model, const Cell& cell, double k) {
  if (!model.is_fermionic()) return 1;
  double sum = 0;
  for (const int count : {model.up(), model.down()}) {
    const double x = std::min(k / (2 * cell.radius_of_waves(count + 1e-9)), 1.0);
    sum +=
        count * (model.dim == 3 ? x * (3 - x * x) / 2
                                : (std::asin(x) + x * std::sqrt(1 - x * x)) * 2 / std::numbers::pi);
  }
  return sum / model.particles;
}

/// What U lacks of the random-phase approximation (Gaskell, Proc. Phys. Soc. 77, 1182).
double plasma_correction(const Model& model, const Box& box, double k) {
  const double inverse = 1 / free_structure(model, box.cell, k);
  const double push = 4 * box.density * model.mass() * coulomb_transform(model.dim, k) / (k * k);
  const double wanted = (inverse - std::sqrt(inverse * inverse + push)) / (2 * box.density);
  const double unlike = 2.0 * model.up() * model.down() / model.particles / (model.particles - 1);
  const RadialGrid grid = RadialGrid::even(model.dim, box.cell.reach, 16);
  const auto mean = [&](double r) {
    return (1 - unlike) * box.pairs[0].exponent(r) + unlike * box.pairs[1].exponent(r);
  };
  return (wanted - grid.transform(grid.values_of(mean), k)) / box.cell.volume;
}

int index_of_wave(const Miller& n, std::vector<JastrowWave>& waves) {
  const auto index = std::ranges::find(waves, n, &JastrowWave::n) - waves.begin();
  if (index == std::ssize(waves)) waves.push_back({n});
  return static_cast<int>(index);
}

/// On a ring, U reaches everywhere.
std::size_t simple_stars(const Model& model) {
  if (!model.interacts() || model.dim == 1) return 0;
  return box_of(model).cell.stars(model.dim == 3 && model.particles > 30 ? 16 : 10).size();
}

/// Those from `first` to `end`. Only the simple trial function's have a start.
void add_stars(const Model& model, std::size_t first, std::size_t end, BoxTerms& to) {
  const Box& box = box_of(model);
  const std::vector<std::vector<Miller>> stars = box.cell.stars(model.dim == 3 ? 90 : 24);
  for (std::size_t k = first; k < std::min(end, stars.size()); ++k) {
    WaveTerm term{fmt::format("star_{}", k + 1), {}, 1.0 / model.particles};
    const double start = first == 0 && model.force().is_coulomb
                             ? plasma_correction(model, box, box.cell.wave_number(stars[k][0]))
                             : 0;
    for (const Miller& n : stars[k])
      to.waves[term.waves.emplace_back(index_of_wave(n, to.waves))].pair = start;
    to.wave_terms.push_back(term);
  }
}

/// The potential's harmonics, and a crystal's own.
Harmonics shaping_harmonics(const Box& box) {
  Harmonics harmonics = box.potential;
  const auto count = static_cast<double>(box.bands.sites.size());
  for (const Miller& n : box.cell.waves_within(box.cell.radius_of_waves(6 * count))) {
    std::complex<double> density = 0;
    for (const Place& site : box.bands.sites)
      density += std::polar(1.0, inner(box.cell.wave_vector(n), site));
    if (n != Miller{} && std::abs(density) > 0.45 * count) harmonics[n] = 1e9 * std::abs(density);
  }
  return harmonics;
}

}  // namespace

std::vector<std::string> BoxTerms::names() const {
  std::vector<std::string> all = names_of(wave_terms);
  for (const int kind : {0, 1}) {
    for (std::size_t m = 1; m <= pairs[kind].terms.size(); ++m)
      all.push_back(fmt::format("{}_{}", kind == 0 ? "like" : "unlike", m));
  }
  return all;
}

BoxTerms bare_box_terms(const Model& model) {
  BoxTerms terms;
  for (const auto& [n, amplitude] : box_of(model).bands.logarithm)
    terms.waves.push_back({n, 0, amplitude});
  return terms;
}

BoxTerms further_stars(const Model& model) {
  BoxTerms terms;
  add_stars(model, simple_stars(model), SIZE_MAX, terms);
  return terms;
}

bool has_further_stars(const Model& model, const TrialFunction& trial) {
  return model.is_periodic() && trial.many_body && simple_stars(model) > 0;
}

BoxTerms box_terms(const Model& model) {
  const Box& box = box_of(model);
  BoxTerms terms = bare_box_terms(model);
  add_stars(model, 0, simple_stars(model), terms);
  int count = 0;
  for (const Miller& n : overtones_of(box.cell, shaping_harmonics(box), kMostOvertones)) {
    const int wave = index_of_wave(n, terms.waves);
    terms.wave_terms.push_back({fmt::format("cos_{}", ++count), {wave}, 0, 1});
    terms.wave_terms.push_back({fmt::format("sin_{}", count), {wave}, 0, {0, -1}});
  }
  const std::array exists{std::max(model.up(), model.down()) > 1, model.up() * model.down() > 0};
  for (const int kind : {0, 1}) {
    terms.pairs[kind] =
        pair_functions(box, box.pairs[kind], model.force().core, exists[kind] && model.interacts());
  }
  return terms;
}

}  // namespace driftwalk
