#pragma once

// What `box` lays its grids over, and which of their boxes count.

#include "decide/foreground.hpp"
#include "fuzzyfd/box.hpp"

namespace fuzzyfd::detail {

class BoxedSet {
 public:
  /// The counter and the options must outlive it.
  BoxedSet(Counter& counter, const Foreground& found, const BoxOptions& options,
           const Runner& runner);

  /// In the image's pixels. Padding takes it beyond them.
  [[nodiscard]] const Bounds& frame() const { return frame_; }

  /// The grids of one size that the options ask for: as many at every size, though some may be
  /// equal.
  [[nodiscard]] std::vector<Grid> grids(double size) const;

  /// For each size, the count on each of its grids, with repeats only under `Combine::slopes`; or
  /// under `all_offsets`, the mean alone.
  [[nodiscard]] std::vector<std::vector<double>> counts(const std::vector<double>& sizes,
                                                        const Runner& runner) const;

 private:
  /// A count is the sum of the layers' counts, with their signs.
  struct Layer {
    double sign;
    BitVolume bits;
  };

  void hold_layers(const Runner& runner);
  [[nodiscard]] std::vector<double> count_on(std::vector<Grid> grids, const Runner& runner) const;

  Counter* counter_;
  Foreground found_;
  const BoxOptions* options_;
  Bounds frame_;
  /// Empty where the counter can answer by itself.
  std::vector<Layer> layers_;
  /// Where the layers start in the image.
  Index3 corner_{};
};

}  // namespace fuzzyfd::detail
