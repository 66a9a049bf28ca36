#include "run/series_jobs.hpp"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <map>

#include "fuzzyfd/io/series.hpp"
#include "fuzzyfd/warnings.hpp"

namespace fuzzyfd::cli {
namespace {

struct SliceFolder {
  std::vector<std::size_t> jobs;
  std::vector<io::SlicePosition> positions;
  /// Damaged files, any of which might have been a slice.
  int unreadable = 0;
};

std::string folder_of(const Job& job) {
  const std::string folder = std::filesystem::path(job.path).parent_path();
  return folder.empty() ? "." : folder;
}

/// Reads headers in worker processes, since a damaged one can abort the decoder.
std::map<std::string, SliceFolder> read_positions(const std::vector<Job>& jobs,
                                                  const PoolLimits& limits) {
  std::map<std::string, SliceFolder> folders;
  const auto work = [&](std::size_t job, WorkerLink& link) {
    std::optional<io::SlicePosition> position;
    try {
      link.watch([&] { position = io::read_slice_position(jobs[job].path); });
      if (position) link.send({reinterpret_cast<const char*>(&*position), sizeof *position});
    } catch (const io::NotAnImage&) {
      return;
    } catch (const std::exception&) {
      link.send("");
    }
  };
  const auto receive = [&](std::size_t job, std::string_view message) {
    SliceFolder& folder = folders[folder_of(jobs[job])];
    if (message.empty()) {
      ++folder.unreadable;
      return;
    }
    folder.jobs.push_back(job);
    std::memcpy(&folder.positions.emplace_back(), message.data(), sizeof(io::SlicePosition));
  };
  const auto finish = [&](std::size_t job, const std::string& failure) {
    if (!failure.empty()) receive(job, "");
  };
  run_pool(0, jobs.size(), limits, {work, receive, finish});
  return folders;
}

}  // namespace

void group_into_series(std::vector<Job>& jobs, const PoolLimits& limits) {
  for (const auto& [name, folder] : read_positions(jobs, limits)) {
    std::vector<io::Series> all = io::group_series(folder.positions);
    std::erase_if(all, [](const io::Series& series) { return series.members.size() < 2; });
    for (const io::Series& series : all) {
      Job volume = jobs[folder.jobs[series.members[0]]];
      if (all.size() == 1) {
        volume.path = name;
        if (volume.relative_start >= name.size()) volume.relative_start = name.rfind('/') + 1;
      }
      volume.warnings = series.warnings;
      volume.error = series.error;
      if (folder.unreadable > 0) {
        warn(volume.warnings, "missing-slices",
             "slices may be missing: " + std::to_string(folder.unreadable) +
                 " of the folder's files could not be read");
      }
      for (const std::size_t member : series.members) {
        volume.series.push_back(std::exchange(jobs[folder.jobs[member]], {}).path);
      }
      jobs[folder.jobs[std::ranges::min(series.members)]] = std::move(volume);
    }
  }
  std::erase_if(jobs, [](const Job& job) { return job.path.empty() && !job.named; });
}

}  // namespace fuzzyfd::cli
