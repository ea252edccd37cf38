#pragma once

#include <functional>
#include <utility>

#include "sampling/kernel.hpp"

namespace driftwalk {

/// For a complex Ψ whose particles move one at a time. Such moves know only its modulus, so what
/// needs the phase goes to a kernel that evaluates it whole, and is made at the first call.
class PhasedKernel final : public Kernel {
 public:
  PhasedKernel(std::unique_ptr<Kernel> moves, std::function<std::unique_ptr<Kernel>()> make_whole)
      : moves_(std::move(moves)), make_whole_(std::move(make_whole)) {}

  std::size_t width() const override { return 1; }

  void sample(ChainGroup* groups, std::size_t first_group, const Move& move, const Stretch& stretch,
              Observer& observer) override {
    moves_->sample(groups, first_group, move, stretch, observer);
  }

  void diffuse(ChainGroup* groups, const Diffusion& diffusion, DiffusionResult* results) override {
    moves_->diffuse(groups, diffusion, results);
  }

  void draw(ChainGroup& group, std::size_t index, const Move& move, int sweeps, int draws,
            Observer& observer) override {
    moves_->draw(group, index, move, sweeps, draws, observer);
  }

  TrialMove try_move(const ChainGroup& group, int particle, double time_step) override {
    return moves_->try_move(group, particle, time_step);
  }

  Evaluation evaluate(const ChainGroup& group) override { return whole().evaluate(group); }
  LogPsi log_psi(std::span<const Lanes> positions) override { return whole().log_psi(positions); }

  std::vector<PsiRatio> ratios(const ChainGroup& group, std::span<const Lanes> place) override {
    return whole().ratios(group, place);
  }

 private:
  Kernel& whole() {
    if (!whole_) whole_ = make_whole_();
    return *whole_;
  }

  std::unique_ptr<Kernel> moves_;
  std::function<std::unique_ptr<Kernel>()> make_whole_;
  std::unique_ptr<Kernel> whole_;
};

}  // namespace driftwalk
