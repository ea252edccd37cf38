#pragma once

// The boundary between the portable code and the code that is compiled per instruction set.

#include <memory>
#include <span>

#include "driftwalk/engine.hpp"
#include "sampling/formula_mean.hpp"
#include "sampling/sample_matrix.hpp"
#include "sampling/slope_matrix.hpp"

namespace driftwalk {

/// Engine's operations for a fixed number of groups, which share the registers.
class Kernel {
 public:
  virtual ~Kernel() = default;
  virtual std::size_t width() const = 0;
  virtual void sample(ChainGroup* groups, std::size_t first_group, const Move& move,
                      const Stretch& stretch, Observer& observer) = 0;
  virtual void diffuse(ChainGroup* groups, const Diffusion& diffusion,
                       DiffusionResult* results) = 0;

  /// These are for width 1.
  virtual void draw(ChainGroup& group, std::size_t index, const Move& move, int sweeps, int draws,
                    Observer& observer) = 0;
  virtual Evaluation evaluate(const ChainGroup& group) = 0;
  virtual LogPsi log_psi(std::span<const Lanes> positions) = 0;
  virtual TrialMove try_move(const ChainGroup& group, int particle, double time_step) = 0;
  virtual std::vector<PsiRatio> ratios(const ChainGroup& group, std::span<const Lanes> place) = 0;
};

/// Returns null for a width that the instruction set has too few registers for.
using KernelFactory = std::unique_ptr<Kernel>(const Model&, const TrialFunction&, int width);
using WholeKernelFactory = std::unique_ptr<Kernel>(const Model&, const TrialFunction&);

namespace avx512 {
KernelFactory make_kernel;
WholeKernelFactory make_whole_kernel;
ProductKernel multiply_samples;
FormulaMeanFactory make_formula_mean;
GramKernel add_gram;
}  // namespace avx512
namespace avx2 {
KernelFactory make_kernel;
WholeKernelFactory make_whole_kernel;
ProductKernel multiply_samples;
FormulaMeanFactory make_formula_mean;
GramKernel add_gram;
}  // namespace avx2
namespace portable {
KernelFactory make_kernel;
WholeKernelFactory make_whole_kernel;
ProductKernel multiply_samples;
FormulaMeanFactory make_formula_mean;
GramKernel add_gram;
}  // namespace portable

}  // namespace driftwalk
