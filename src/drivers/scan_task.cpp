// The command `scan`. All ranks share each point in turn, so any grid keeps them equally busy.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "drivers/job.hpp"
#include "drivers/summary.hpp"

namespace driftwalk {
namespace {

struct ScanPoint {
  Estimate energy;
  double variance = 0;
  std::uint64_t sweeps = 0;
  double step = 0;
  std::vector<std::string> warnings;

  /// Adds an independent measurement, as an extended scan makes.
  void merge(const VmcResult& more, std::uint64_t more_sweeps) {
    const double share = 1.0 * more_sweeps / (sweeps += more_sweeps);
    const double gap = more.energy.mean - energy.mean;
    variance = (1 - share) * (variance + share * gap * gap) + share * more.energy.variance;
    energy = {energy.mean + share * gap,
              std::hypot((1 - share) * energy.error, share * more.energy.error)};
    step = more.move.step;
    for (const std::string& warning : more.energy.warnings) {
      if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
    }
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit("energy", energy);
    visit("variance", variance);
    visit("sweeps", sweeps);
    visit("step", step);
    visit("warnings", warnings);
  }
};

class ScanTask final : public Task {
 public:
  explicit ScanTask(Job& job)
      : job_(job),
        settings_(job.settings()),
        points_(settings_.scan_alphas.size() * settings_.scan_betas.size()) {}

  void run() override {
    if (vmc_) measure();
    for (current_ = 0; current_ < points_.size(); ++current_) {
      if (is_complete(points_[current_])) continue;
      begin();
      measure();
    }
  }

  void fields(Archive& archive) override {
    bool measuring = vmc_.has_value();
    archive("points", points_);
    archive("current", current_);
    archive("measuring", measuring);
    if (measuring && !vmc_) begin();
    if (measuring) archive("vmc", *vmc_);
  }

  void summarize(Json& summary) override {
    const std::uint64_t chains = settings_.ensemble.chains;
    std::string table = "# alpha beta energy variance error\n";
    Json points = Json::array();
    std::uint64_t samples = 0;
    std::size_t lowest = 0, doubtful = 0;
    std::string first_doubt;
    for (std::size_t k = 0; k < points_.size() && points_[k].sweeps > 0; ++k) {
      const ScanPoint& point = points_[k];
      const auto [mean, error] = point.energy;
      const TrialFunction trial = trial_at(k);
      points.push_back(
          {{"parameters", describe_parameters(settings_.model(), trial)},
           {"energy", describe_energy(point.energy, point.variance, point.sweeps * chains)},
           {"samples", point.sweeps * chains},
           {"warnings", point.warnings}});
      table += fmt::format("{:.12g} {:.12g} {} {} {}\n", trial.alpha, trial.beta, mean,
                           point.variance, error);
      samples += point.sweeps * chains;
      if (mean < points_[lowest].energy.mean) lowest = k;
      if (!point.warnings.empty() && doubtful++ == 0) first_doubt = point.warnings[0];
    }
    summary["samples"] = samples;
    summary["points"] = points;
    if (points.empty()) return;
    summary["minimum"] = lowest;
    summary["parameters"] = points[lowest]["parameters"];
    summary["energy"] = points[lowest]["energy"];
    if (doubtful > 0) {
      add_warnings(summary, {fmt::format("{} of {} points have warnings, such as: {}", doubtful,
                                         points.size(), first_doubt)});
    }
    table += fmt::format("# minimum at alpha {:.12g}, beta {:.12g}; format_version {}\n",
                         trial_at(lowest).alpha, trial_at(lowest).beta, kFormatVersion);
    if (job_.world().is_root()) write_atomically(job_.directory() / "scan.dat", table);
  }

 private:
  /// Beta runs fastest.
  TrialFunction trial_at(std::size_t k) const {
    TrialFunction trial = settings_.trial;
    trial.alpha = settings_.scan_alphas[k / settings_.scan_betas.size()];
    trial.beta = settings_.scan_betas[k % settings_.scan_betas.size()];
    return trial;
  }

  bool is_complete(const ScanPoint& point) const {
    const LengthPlan& plan = settings_.vmc.length;
    return point.sweeps >= plan.sweeps ||
           (point.sweeps > 0 && plan.target_error > 0 && point.energy.error <= plan.target_error);
  }

  void begin() {
    const ScanPoint& point = points_[current_];
    VmcPlan plan = settings_.vmc;
    plan.length.sweeps -= std::min(point.sweeps, plan.length.sweeps - 1);
    std::optional<double> step;
    if (current_ > 0) step = points_[current_ - 1].step;
    job_.ensemble().set_trial(trial_at(current_));
    job_.set_part(current_, points_.size());
    vmc_.emplace(job_.ensemble(), plan, nullptr, step);
  }

  void measure() {
    vmc_->run();
    points_[current_].merge(vmc_->result().value(), job_.ensemble().done());
    job_.ensemble().rewind();
    vmc_.reset();
  }

  Job& job_;
  const Settings& settings_;
  std::vector<ScanPoint> points_;
  std::size_t current_ = 0;
  std::optional<Vmc> vmc_;
};

}  // namespace

std::unique_ptr<Task> make_scan_task(Job& job) { return std::make_unique<ScanTask>(job); }

}  // namespace driftwalk
