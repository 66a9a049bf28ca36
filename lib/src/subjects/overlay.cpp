#include "subjects/overlay.hpp"

#include <fmt/format.h>

#include <opencv2/core.hpp>

namespace fuzzyfd::detail {

std::vector<int> Overlay::paired(const std::vector<int>& slices) const {
  const SourceInfo& own = numbers_.info();
  const auto count = std::ssize(own.slices);
  if (count == 1) return {0};
  const bool whole_stack = count == std::ssize(image_->slices);
  if (whole_stack && slices.size() == 1) return slices;
  if (!whole_stack && count != image_->slices_per_volume) {
    numbers_.fail(
        fmt::format("it has {} slices but the image has {}", count, image_->slices.size()));
  }
  if (slices.size() == 1) return {static_cast<int>(slices[0] % count)};
  if (own.slices_per_volume != image_->slices_per_volume) {
    numbers_.fail(fmt::format("its volumes have {} slices but the image's have {}",
                              own.slices_per_volume, image_->slices_per_volume));
  }
  return slices_of_volume(own, whole_stack ? image_->slices[slices[0]].volume : 0);
}

void Overlay::check(const std::vector<int>& slices) const {
  const cv::Size wanted = image_->slices[slices[0]].size;
  for (const int slice : paired(slices)) {
    const cv::Size size = numbers_.info().slices[slice].size;
    if (size == wanted) continue;
    numbers_.fail(fmt::format("its size is {} x {} but the image's is {} x {}", size.width,
                              size.height, wanted.width, wanted.height));
  }
}

cv::Mat Overlay::read(const std::vector<int>& slices, Window window) {
  const std::vector<int> own = paired(slices);
  if (own.size() == slices.size()) return numbers_.read(own, window);
  const Sides sides = sides_of(window);
  window[0] = {0, 1};
  const cv::Mat plane = numbers_.read(own, window);
  return sides[0] == 1 ? plane : cv::repeat(plane, sides[0], 1).reshape(1, 3, sides.data());
}

std::map<double, Window> Overlay::boxes(const std::vector<int>& slices,
                                        const std::vector<Window>& windows) {
  std::map<double, Window> found;
  for (const Window& window : windows) add_boxes(read(slices, window), window, inside(), found);
  return found;
}

}  // namespace fuzzyfd::detail
