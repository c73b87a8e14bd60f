#include "experiment/cluster/sizing.hpp"

#include <algorithm>
#include <cmath>

namespace saltus::cluster {
namespace {

/// About what a chunk costs Dask's client and scheduler, which take them one at a time.
constexpr double chunk_overhead = 0.003;
/// Chunks are no longer than this, unless they must be to keep that cost to a quarter of the time.
/// It bounds what a lost worker costs, and how stale the progress and the journal are.
constexpr double usual_chunk_seconds = 0.5;

}  // namespace

void ChunkSizer::observe(std::size_t tasks, double seconds) {
  tasks_ += static_cast<double>(tasks);
  seconds_ += seconds;
}

std::size_t ChunkSizer::foreseeable() const {
  constexpr double chunks_for_each_second = 64;
  return static_cast<std::size_t>(std::min(chunks_for_each_second * seconds_, 1e9));
}

ChunkSizer::Size ChunkSizer::next(std::size_t waiting, std::size_t slots) const {
  if (tasks_ == 0) return {};
  const double each = std::max(seconds_ / tasks_, 1e-7);
  const double work = each * static_cast<double>(waiting);
  const auto workers = static_cast<double>(slots);
  // With n chunks side by side, the work takes n * overhead + work / n, which is least for these.
  const double shortest = std::sqrt(work * chunk_overhead);
  const double longest = std::max(usual_chunk_seconds, 4 * workers * chunk_overhead);
  const double seconds = std::min(std::max(work / (2 * workers), shortest), longest);
  const double tasks = std::clamp(std::floor(seconds / each), 1.0, static_cast<double>(waiting));
  return {static_cast<std::size_t>(tasks), 2 * seconds + 10 * chunk_overhead};
}

}  // namespace saltus::cluster
