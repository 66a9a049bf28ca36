#pragma once

#include "fuzzyfd/image.hpp"

namespace fuzzyfd::io {

/// Collects slices into a volume, widening its type if a slice needs it.
class Stack {
 public:
  explicit Stack(int slices) : slices_(slices) {}

  /// Throws InputError for a slice of another size.
  void add(const Image& slice);
  [[nodiscard]] const Image& volume() const { return volume_; }

 private:
  int slices_;
  int filled_ = 0;
  Image volume_;
};

}  // namespace fuzzyfd::io
