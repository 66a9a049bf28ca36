#pragma once

#include "subjects/mask_numbers.hpp"

namespace fuzzyfd::detail {

/// A mask or labels, laid over an image.
class Overlay {
 public:
  /// The image must outlive it.
  Overlay(std::shared_ptr<Source> source, Role role, const SourceInfo& image,
          const ReadingLimits& limits)
      : numbers_(std::move(source), role, limits), image_(&image) {}

  [[nodiscard]] const ValueTest& inside() const { return numbers_.inside(); }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return numbers_.warnings(); }

  /// Throws InputError unless it fits these slices of the image.
  void check(const std::vector<int>& slices) const;
  /// Its numbers under a window of those slices.
  cv::Mat read(const std::vector<int>& slices, Window window);
  /// The bounding box of each object within these windows of those slices.
  std::map<double, Window> boxes(const std::vector<int>& slices,
                                 const std::vector<Window>& windows);

 private:
  /// Its own slice for each of the image's, or one for them all.
  [[nodiscard]] std::vector<int> paired(const std::vector<int>& slices) const;

  MaskNumbers numbers_;
  const SourceInfo* image_;
};

}  // namespace fuzzyfd::detail
