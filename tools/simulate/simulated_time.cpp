// Time on the simulated cluster. The program's clock reads the simulator's, which advances for
// messages and for the vector kernels. Those really run, but are booked at a fixed cost: they do
// the same work on every rank, and the slowest of a thousand measurements would show only the noise
// of the machine that runs the simulation.
//
// DRIFTWALK_KERNEL_COSTS gives the seconds per unit of each Kind of work. Without it the calls are
// timed, and their medians are printed at the end.

#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <sstream>
#include <vector>

#include "driftwalk/engine.hpp"
#include "sampling/slope_matrix.hpp"

// SimGrid's headers would declare an Engine and a System of their own.
extern "C" {
double MPI_Wtime();
void smpi_execute_benched(double seconds);
}

namespace driftwalk {
namespace {

enum Kind {
  kSampling,  // these three per group and sweep
  kSamplingWithDerivatives,
  kDiffusion,
  kDrawing,         // a step of the network's search: per group and draw,
  kProducts,        // per product of two samples,
  kBeforeProducts,  // and what every rank does once, before and after those
  kAfterProducts,
  kKinds
};

double cpu_seconds() {
  timespec now{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

class KernelCosts {
 public:
  KernelCosts() {
    const char* text = std::getenv("DRIFTWALK_KERNEL_COSTS");
    std::istringstream words(text == nullptr ? "" : text);
    for (double& cost : fixed_) words >> cost;
    is_calibrated_ = !words.fail();
  }

  ~KernelCosts() {
    if (is_calibrated_) return;
    std::fputs("kernel costs:", stderr);
    for (std::vector<double>& costs : measured_) {
      std::ranges::sort(costs);
      std::fprintf(stderr, " %.4g", costs.empty() ? 0 : costs[costs.size() / 2]);
    }
    std::fputs("\n", stderr);
  }

  template <class Call>
  void book(Kind kind, double units, Call call) {
    const double start = cpu_seconds();
    call();
    book_seconds(kind, units, cpu_seconds() - start);
    last_end_ = cpu_seconds();
  }

  /// The work since the last call. Only a run on one rank can time it.
  void book_gap(Kind kind) { book_seconds(kind, 1, cpu_seconds() - last_end_); }

 private:
  void book_seconds(Kind kind, double units, double seconds) {
    if (!is_calibrated_ && units > 0) measured_[kind].push_back(seconds / units);
    smpi_execute_benched(is_calibrated_ ? fixed_[kind] * units : seconds);
  }

  double last_end_ = 0;
  bool is_calibrated_ = false;
  std::array<double, kKinds> fixed_{};
  std::array<std::vector<double>, kKinds> measured_;
};

KernelCosts costs;
GramKernel* chosen_gram = nullptr;

/// Loading the chains costs one sweep.
double sweeps_of(std::span<ChainGroup> groups, int sweeps) {
  return static_cast<double>(groups.size()) * (sweeps + 1);
}

void booked_gram(const SlopeMatrix& slopes, int first, int step, std::span<double> products) {
  constexpr int kBlock = SlopeMatrix::kRowBlock;
  double own = 0;
  for (int top = first * kBlock; top < slopes.padded_rows(); top += step * kBlock)
    own += kBlock * (top + kBlock);
  costs.book_gap(kBeforeProducts);
  costs.book(kProducts, own, [&] { chosen_gram(slopes, first, step, products); });
}

}  // namespace

using Instant = std::chrono::steady_clock::time_point;
using Groups = std::span<ChainGroup>;
using Results = std::vector<DiffusionResult>;

Instant real_now() asm("__real_" CLOCK_SYMBOL);
Instant simulated_now() asm("__wrap_" CLOCK_SYMBOL);
void real_sample(Engine*, Groups, const Move&, const Stretch&,
                 Observer&) asm("__real_" SAMPLE_SYMBOL);
void booked_sample(Engine*, Groups, const Move&, const Stretch&,
                   Observer&) asm("__wrap_" SAMPLE_SYMBOL);
Results real_diffuse(Engine*, Groups, const Diffusion&) asm("__real_" DIFFUSE_SYMBOL);
Results booked_diffuse(Engine*, Groups, const Diffusion&) asm("__wrap_" DIFFUSE_SYMBOL);
void real_draw(Engine*, Groups, const Move&, int, Observer&, int) asm("__real_" DRAW_SYMBOL);
void booked_draw(Engine*, Groups, const Move&, int, Observer&, int) asm("__wrap_" DRAW_SYMBOL);
GramKernel* real_gram_kernel(const std::string&) asm("__real_" GRAM_SYMBOL);
GramKernel* booked_gram_kernel(const std::string&) asm("__wrap_" GRAM_SYMBOL);

Instant simulated_now() {
  // All ranks share the main thread. The heartbeat's thread is outside the simulation.
  thread_local const bool is_rank = ::gettid() == ::getpid();
  if (!is_rank) return real_now();
  return Instant(std::chrono::nanoseconds(static_cast<std::int64_t>(1e9 * MPI_Wtime())));
}

void booked_sample(Engine* engine, Groups groups, const Move& move, const Stretch& stretch,
                   Observer& observer) {
  costs.book(observer.wants_derivatives() ? kSamplingWithDerivatives : kSampling,
             sweeps_of(groups, stretch.sweeps),
             [&] { real_sample(engine, groups, move, stretch, observer); });
}

Results booked_diffuse(Engine* engine, Groups groups, const Diffusion& diffusion) {
  Results results;
  costs.book(kDiffusion, sweeps_of(groups, diffusion.steps),
             [&] { results = real_diffuse(engine, groups, diffusion); });
  return results;
}

void booked_draw(Engine* engine, Groups groups, const Move& move, int sweeps, Observer& observer,
                 int draws) {
  costs.book_gap(kAfterProducts);
  costs.book(kDrawing, static_cast<double>(groups.size()) * draws,
             [&] { real_draw(engine, groups, move, sweeps, observer, draws); });
}

GramKernel* booked_gram_kernel(const std::string& instruction_set) {
  chosen_gram = real_gram_kernel(instruction_set);
  return booked_gram;
}

}  // namespace driftwalk
