#include "stored_trial.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "cli/parameters.hpp"
#include "cli/resolve.hpp"
#include "driftwalk/error.hpp"
#include "drivers/result_directory.hpp"
#include "hamiltonian/catalogue.hpp"
#include "methods/ensemble.hpp"
#include "trial/layout.hpp"
#include "trial/validation.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kSamplingChains = 64;
constexpr std::uint64_t kLongestWarmupRound = 1 << 14;

/// Follows the particles' mean square radius.
class SizeRecorder : public Recorder {
 public:
  void on_row(std::size_t group, const Row& row) override {
    for (int l = 0; l < kGroupSize; ++l) {
      sums_[group * kGroupSize + l] += row[column::radius_square][l];
      squares_ += std::pow(row[column::radius_square][l], 2);
    }
  }

  /// From the scatter of the chains' means.
  double correlation_time(double sweeps) const {
    double mean = 0, scatter = 0;
    for (const double sum : sums_) mean += sum / sweeps / kSamplingChains;
    for (const double sum : sums_) scatter += std::pow(sum / sweeps - mean, 2) / kSamplingChains;
    return sweeps * scatter / (squares_ / sweeps / kSamplingChains - mean * mean);
  }

 private:
  std::array<double, kSamplingChains> sums_{};
  double squares_ = 0;
};

/// Five correlation times of the cloud's size, since what the user measures may be slower still.
std::uint64_t measure_spacing(Ensemble& ensemble, const Warmup& warmup) {
  SizeRecorder recorder;
  ensemble.advance({warmup.move(), warmup.sweeps()}, recorder);
  ensemble.rewind();
  const auto sweeps = static_cast<double>(warmup.sweeps());
  return static_cast<std::uint64_t>(
      5 * std::fmin(std::fmax(recorder.correlation_time(sweeps), 2), sweeps));
}

}  // namespace

StoredTrial StoredTrial::of_result(const fs::path& directory,
                                   const std::map<std::string, double>& parameters,
                                   const std::vector<float>& weights) {
  Models models(catalogue());
  JobRecord job = read_job_record(directory);
  if (job.command == "optimize") {
    job = {"check", {{"parameters", directory}}};
    std::vector<std::string> ignored;
    adopt_parameters(job, models, ignored);
  }
  job.options.erase("simd");  // this processor may be another
  const Settings settings = resolve(job, 1, 0, models);
  const Model& model = settings.model();

  // A scan, and a dmc job that did its own search, end at other parameters than their input's.
  std::vector<double> values;
  for (const std::string& name : ParameterLayout(model, settings.trial).names()) {
    if (!parameters.contains(name)) {
      throw InputError(quoted(directory) + " has no value of " + name +
                       " yet; let the job finish, or go on with 'driftwalk resume'");
    }
    values.push_back(parameters.at(name));
  }
  TrialFunction trial = with_parameters(settings.trial, values);
  if (!weights.empty()) trial.weights = weights;
  validate(model, trial);
  return {settings.ensemble.model, std::move(trial)};
}

void StoredTrial::evaluate(std::span<const double> positions, const Values& values,
                           Supervisor& supervisor) const {
  Engine engine(*model_, trial_);
  ChainGroup group = start_group(*model_, trial_, 0, 0);
  const std::size_t width = coordinates(), count = positions.size() / width;
  for (std::size_t first = 0; first < count; first += kGroupSize) {
    const std::size_t lanes = std::min<std::size_t>(kGroupSize, count - first);
    for (std::size_t l = 0; l < lanes; ++l) {
      for (std::size_t k = 0; k < width; ++k)
        group.positions[k][l] = positions[(first + l) * width + k];
    }
    const Evaluation result = engine.evaluate(group);
    for (std::size_t l = 0; l < lanes; ++l) {
      values.log_psi[first + l] = result.log_psi[l];
      values.phase[first + l] = result.phase[l];
      values.local_energy[first + l] = result.local_energy(l);
      for (std::size_t k = 0; k < width; ++k)
        values.gradient[(first + l) * width + k] = result.gradient[k][l];
    }
    supervisor.end_block(1, 0);
  }
}

bool StoredTrial::sample(std::span<double> positions, std::uint64_t seed, std::uint64_t spacing,
                         Supervisor& supervisor) const {
  Team team;
  Ensemble ensemble({model_, kSamplingChains, seed, ""}, trial_, team, supervisor);
  Warmup warmup(*model_, trial_, {}, kLongestWarmupRound);
  ensemble.warm_up(warmup);
  if (spacing == 0) spacing = measure_spacing(ensemble, warmup);

  Recorder unrecorded;
  const std::size_t width = coordinates();
  for (std::size_t sample = 0; sample < positions.size() / width; ++sample) {
    const std::size_t chain = sample % kSamplingChains;
    if (chain == 0) {
      ensemble.advance({warmup.move(), spacing, spacing}, unrecorded);
      ensemble.rewind();
    }
    const ChainGroup& group = ensemble.groups()[chain / kGroupSize];
    for (std::size_t k = 0; k < width; ++k)
      positions[sample * width + k] = group.positions[k][chain % kGroupSize];
  }
  return !warmup.gave_up();
}

}  // namespace driftwalk
