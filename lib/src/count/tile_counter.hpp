#pragma once

#include "count/counter.hpp"
#include "fuzzyfd/tiles.hpp"

namespace fuzzyfd::detail {

/// Puts each question, as bytes, to whoever holds the tiles.
class TileCounter : public Counter {
 public:
  /// The image must outlive the counter.
  explicit TileCounter(const TiledImage& image);

  Tally ask(Question question, const Runner& runner) override;

 private:
  const TiledImage* image_;
};

}  // namespace fuzzyfd::detail
