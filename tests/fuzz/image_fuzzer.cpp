// Any file as an image and as a mask. tests/cli/formats.py writes the seeds.

#include <sys/mman.h>
#include <unistd.h>

#include <string>

#include "fuzz_target.hpp"
#include "fuzzyfd/io/reader.hpp"
#include "fuzzyfd/subjects.hpp"

namespace {

constexpr std::int64_t most_pixels = 1 << 16;
constexpr int most_slices = 64;

void read_some(fuzzyfd::io::Reader reader) {
  for (int slice = 0; slice < std::min(reader.info().slices, most_slices); ++slice)
    reader.read_slice(slice);
  reader.read_window(0, {reader.info().columns / 2, reader.info().rows / 2, 1, 1});
  reader.read_volume();
}

void lay_as_labels(const std::shared_ptr<fuzzyfd::Source>& labels) {
  if (labels->info.slices.size() > most_slices) return;
  const auto image = fuzzyfd::memory_source(cv::Mat(cv::Mat::zeros(12, 16, CV_8U)));
  image->info.slices[0].place = {{}, {0.5, 0, 0}, {0, 0.5, 0}};
  fuzzyfd::for_each_subject(image, {.labels = labels},
                            [](const fuzzyfd::Subject& subject) { std::ignore = subject.image(); },
                            {.max_pixels = most_pixels, .max_streamed_pixels = most_pixels});
}

}  // namespace

void try_input(std::string_view bytes) {
  static const int descriptor = memfd_create("image", 0);
  if (ftruncate(descriptor, 0) != 0 || pwrite(descriptor, bytes.data(), bytes.size(), 0) < 0)
    std::abort();
  const std::string path = "/proc/self/fd/" + std::to_string(descriptor);
  try {
    read_some(fuzzyfd::io::open(path, {.max_pixels = most_pixels}));
  } catch (const fuzzyfd::io::NotAnImage&) {  // NOLINT(bugprone-empty-catch): it may hold outlines.
  }
  lay_as_labels(fuzzyfd::io::open_mask(path, {.max_pixels = most_pixels}));
}
