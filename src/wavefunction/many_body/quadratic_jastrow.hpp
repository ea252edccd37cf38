#pragma once

#include <vector>

#include "wavefunction/many_body/term_matrix.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The many-body Jastrow exponent U = Σ_i (h_i·A·h_i + v_i·B·v_i)/2. It holds three-body terms, at
/// the cost of pairs.
template <class Point, class Space>
class QuadraticJastrow {
 public:
  using Real = typename Point::Real;
  using Values = typename Features<Point, Space>::Values;

  QuadraticJastrow(const Model& model, const TrialFunction& trial,
                   const Features<Point, Space>& features)
      : features_(features),
        scalars_(model, trial, ManyBodyTerm::Kind::scalars, features.scalars(), 1),
        vectors_(model, trial, ManyBodyTerm::Kind::vectors, features.local_vectors(), kDim),
        weights_(features.set(), model.particles) {
    for (int c = 0; c < 2; ++c) {
      for (std::size_t p = 0; p < shared_pair_[c].size(); ++p)
        shared_pair_[c][p] = scalars_.shared_pair[c][p] + vectors_.shared_pair[c][p];
    }
  }

  /// Returns U.
  Real evaluate() {
    const Values& f = features_.values();
    return 0.5 * (scalars_.weigh(flat(f.h), flat(weights_.h)) +
                  vectors_.weigh(flat(f.v), flat(weights_.v)));
  }

  /// ∂U/∂feature
  const Values& weights() const { return weights_; }

  /// Σ_i ∇_i²U
  Real laplacian() {
    const Values& l = features_.laplacians();
    const auto& slopes = features_.slopes();
    return scalars_.laplacian(flat(weights_.h), flat(l.h), flat(slopes.h)) +
           vectors_.laplacian(flat(weights_.v), flat(l.v), flat(slopes.v)) +
           features_.sum_over_pairs(shared_pair_);
  }

  /// `drifts` is L of the features. Needs laplacian() first.
  void add_parameter_terms(const Values& drifts, std::vector<ParameterTerms<Real>>& to) {
    const Values& f = features_.values();
    features_.sum_powers(nullptr, scalars_.pair_powers);
    vectors_.pair_powers = scalars_.pair_powers;
    scalars_.differentiate(flat(f.h), flat(drifts.h));
    vectors_.differentiate(flat(f.v), flat(drifts.v));
    scalars_.add_parameter_terms(features_.set().length, to);
    vectors_.add_parameter_terms(features_.set().length, to);
  }

  void add_slopes(std::vector<ParameterTerms<Real>>& to) {
    scalars_.find_slopes(flat(features_.values().h));
    vectors_.find_slopes(flat(features_.values().v));
    scalars_.add_slopes(to);
    vectors_.add_slopes(to);
  }

 private:
  static constexpr int kDim = Point::kDim;

  /// One of the two quadratic forms. Its arguments have a row for each feature.
  struct Form : TermMatrix<Real> {
    Form(const Model& model, const TrialFunction& trial, ManyBodyTerm::Kind kind, int features,
         int components)
        : TermMatrix<Real>(model, trial, kind, features, features),
          size(features),
          width(model.particles * components),
          overlaps(features, features) {}

    Real weigh(View<Real> values, View<Real> weights) const {
      multiply(this->matrix.view(), values, weights, {size, width, size});
      return contract(weights, values, size, width);
    }

    Real laplacian(View<Real> weights, View<Real> laplacians, View<Real> own_slopes) {
      const int depth = static_cast<int>(own_slopes.row_stride);
      multiply(own_slopes, own_slopes.transposed(), overlaps.view(), {size, size, depth, true});
      return contract(weights, laplacians, size, width) +
             contract(this->matrix.view(), overlaps.view(), size, size);
    }

    void find_slopes(View<Real> values) {
      multiply(values, values.transposed(), this->slopes.view(), {size, size, width, true});
    }

    void differentiate(View<Real> values, View<Real> feature_drifts) {
      Table<Real>& l = this->drifts;
      find_slopes(values);
      multiply(values, feature_drifts.transposed(), l.view(), {size, size, width});
      for (int a = 0; a < size; ++a) {
        for (int b = 0; b <= a; ++b) l(a, b) = fma(overlaps(a, b), 2, l(a, b) + l(b, a));
      }
    }

    int size;
    int width;
    Table<Real> overlaps;  // Σ_i ∇_i f_a · ∇_i f_b, for the features f of particle i
  };

  const Features<Point, Space>& features_;
  Form scalars_;
  Form vectors_;
  PairPolynomial shared_pair_[2] = {};
  Values weights_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
