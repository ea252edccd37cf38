#include "optimization/exact_products.hpp"

#include <algorithm>
#include <cmath>

#include "statistics/exact_sums.hpp"

namespace driftwalk {
namespace {

constexpr int kRowsAtOnce = 256;
constexpr double kRootOfUnit = 0x1p30;  // the product of two norms is 2^60

/// [block · length + column]
Eigen::VectorXd norms_of(std::span<const SampleBlocks> groups, int blocks, int length,
                         const SumOverRanks& sum) {
  ExactSums squares(static_cast<std::size_t>(blocks) * length);
  for (const SampleBlocks& group : groups) {
    for (int block = 0; block < blocks; ++block) {
      Eigen::ArrayXd own = Eigen::ArrayXd::Zero(length);
      for (int r = 0; r < group[block].rows(); ++r)
        own += Eigen::Map<const Eigen::ArrayXd>(group[block].row(r), length).square();
      for (int k = 0; k < length; ++k) squares.add(block * length + k, own[k]);
    }
  }
  sum(squares.words());
  const std::vector<double> values = squares.values();
  return Eigen::Map<const Eigen::VectorXd>(values.data(), blocks * length).cwiseSqrt();
}

}  // namespace

std::vector<Eigen::MatrixXd> exact_products(std::span<const SampleBlocks> groups, int length,
                                            std::span<const Product> products,
                                            ProductKernel* multiply, const SumOverRanks& sum) {
  int blocks = 0;
  for (const Product& product : products) blocks = std::max({blocks, product.a + 1, product.b + 1});
  const Eigen::VectorXd norms = norms_of(groups, blocks, length, sum);
  std::vector<Eigen::MatrixXd> results(products.size(),
                                       Eigen::MatrixXd::Constant(length, length, NAN));
  if (!norms.allFinite()) return results;
  // ExactSums drops squares below 2^-256.
  const Eigen::VectorXd scales = kRootOfUnit * norms.cwiseMax(0x1p-100).cwiseInverse();

  SampleMatrix partial(length);
  partial.resize(partial.padded_columns());
  for (std::size_t k = 0; k < products.size(); ++k) {
    const auto [a, b, symmetric] = products[k];
    const double* of_row = &scales[a * length];
    const double* of_column = &scales[b * length];
    std::vector<std::int64_t> words(length * (symmetric ? length + 1 : 2 * length) / 2);
    for (const SampleBlocks& group : groups) {
      for (int first = 0, rows = group[a].rows(); first < rows; first += kRowsAtOnce) {
        multiply(group[a], group[b], first, std::min(first + kRowsAtOnce, rows), symmetric,
                 partial);
        std::int64_t* word = words.data();
        for (int r = 0; r < length; ++r) {
          const double* row = partial.row(r);
          for (int c = 0, end = symmetric ? r + 1 : length; c < end; ++c)
            *word++ += static_cast<std::int64_t>(row[c] * of_row[r] * of_column[c]);
        }
      }
    }
    sum(words);
    const std::int64_t* word = words.data();
    for (int r = 0; r < length; ++r) {
      for (int c = 0, end = symmetric ? r + 1 : length; c < end; ++c) {
        results[k](r, c) = static_cast<double>(*word++) / (of_row[r] * of_column[c]);
        if (symmetric) results[k](c, r) = results[k](r, c);
      }
    }
  }
  return results;
}

}  // namespace driftwalk
