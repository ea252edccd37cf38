#include "driftwalk/engine.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hwy/targets.h>

#include "driftwalk/error.hpp"
#include "model/model.hpp"
#include "sampling/kernel.hpp"

namespace driftwalk {
namespace {

struct InstructionSet {
  std::string name;
  KernelFactory* make_kernel;
  ProductKernel* multiply_samples;
  FormulaMeanFactory* make_formula_mean;
  GramKernel* add_gram;
};

const std::vector<InstructionSet>& usable_sets() {
  static const std::vector<InstructionSet> sets = [] {
    std::vector<InstructionSet> found;
#ifdef DRIFTWALK_HAS_avx512
    if ((hwy::SupportedTargets() & HWY_AVX3) != 0)
      found.push_back({"avx512", avx512::make_kernel, avx512::multiply_samples,
                       avx512::make_formula_mean, avx512::add_gram});
#endif
#ifdef DRIFTWALK_HAS_avx2
    if ((hwy::SupportedTargets() & HWY_AVX2) != 0)
      found.push_back({"avx2", avx2::make_kernel, avx2::multiply_samples, avx2::make_formula_mean,
                       avx2::add_gram});
#endif
#ifdef DRIFTWALK_HAS_portable
    found.push_back({"portable", portable::make_kernel, portable::multiply_samples,
                     portable::make_formula_mean, portable::add_gram});
#endif
    return found;
  }();
  return sets;
}

const InstructionSet& set_named(const std::string& name) {
  for (const InstructionSet& set : usable_sets()) {
    if (name.empty() || set.name == name) return set;
  }
  const std::string rebuild = "build all instruction sets, with CMake's -DDRIFTWALK_SIMD=all";
  if (usable_sets().empty())
    throw InputError("this program was built for another kind of processor; " + rebuild);
#ifndef DRIFTWALK_HAS_portable
  throw InputError(fmt::format("--simd: this build cannot run '{}' here; choose from {}, or {}",
                               name, fmt::join(instruction_sets(), ", "), rebuild));
#else
  throw InputError(fmt::format("--simd: this processor cannot run '{}'; choose from {}", name,
                               fmt::join(instruction_sets(), ", ")));
#endif
}

}  // namespace

/// Small systems wait on latency and gain from interleaving; large determinants need the caches.
int groups_at_once(const System& system) {
  return system.particles <= 8                                     ? 4
         : system.particles <= (system.is_fermionic() ? 32 : 1000) ? 2
                                                                   : 1;
}

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const InstructionSet& set : usable_sets()) names.push_back(set.name);
  return names;
}

ProductKernel* product_kernel(const std::string& instruction_set) {
  return set_named(instruction_set).multiply_samples;
}

GramKernel* gram_kernel(const std::string& instruction_set) {
  return set_named(instruction_set).add_gram;
}

FormulaMeanFactory* formula_mean_factory(const std::string& instruction_set) {
  return set_named(instruction_set).make_formula_mean;
}

Engine::Engine(const System& system, const TrialFunction& trial, const std::string& instruction_set)
    : Engine(*model_of(system), trial, instruction_set) {}

template <std::same_as<Model> Solved>
Engine::Engine(const Solved& model, const TrialFunction& trial, const std::string& instruction_set)
    : model_(model.shared_from_this()),
      trial_(trial),
      instruction_set_(set_named(instruction_set).name) {}

template Engine::Engine(const Model&, const TrialFunction&, const std::string&);

Engine::~Engine() = default;
Engine::Engine(Engine&&) noexcept = default;
Engine& Engine::operator=(Engine&&) noexcept = default;

Kernel& Engine::kernel_for(std::size_t groups) {
  for (int level = groups_at_once(*model_) / 2;; --level) {
    const int width = 1 << level;
    if (static_cast<std::size_t>(width) > groups) continue;
    std::unique_ptr<Kernel>& kernel = kernels_[level];
    if (!kernel) kernel = set_named(instruction_set_).make_kernel(*model_, trial_, width);
    if (kernel) return *kernel;
  }
}

void Engine::sample(std::span<ChainGroup> groups, const Move& move, const Stretch& stretch,
                    Observer& observer) {
  for (std::size_t first = 0; first < groups.size();) {
    Kernel& kernel = kernel_for(groups.size() - first);
    kernel.sample(&groups[first], first, move, stretch, observer);
    first += kernel.width();
  }
}

void Engine::draw(std::span<ChainGroup> groups, const Move& move, int sweeps, Observer& observer,
                  int draws) {
  for (std::size_t g = 0; g < groups.size(); ++g)
    kernel_for(1).draw(groups[g], g, move, sweeps, draws, observer);
}

std::vector<DiffusionResult> Engine::diffuse(std::span<ChainGroup> groups,
                                             const Diffusion& diffusion) {
  std::vector<DiffusionResult> results(groups.size());
  for (std::size_t first = 0; first < groups.size();) {
    Kernel& kernel = kernel_for(groups.size() - first);
    kernel.diffuse(&groups[first], diffusion, &results[first]);
    first += kernel.width();
  }
  return results;
}

Evaluation Engine::evaluate(const ChainGroup& group) { return kernel_for(1).evaluate(group); }

LogPsi Engine::log_psi(std::span<const Lanes> positions) {
  return kernel_for(1).log_psi(positions);
}

TrialMove Engine::try_move(const ChainGroup& group, int particle, double time_step) {
  return kernel_for(1).try_move(group, particle, time_step);
}

std::vector<PsiRatio> Engine::ratios(const ChainGroup& group, std::span<const Lanes> place) {
  return kernel_for(1).ratios(group, place);
}

}  // namespace driftwalk
