#include "count/foreground_counts.hpp"

#include <bit>

#include "simd/bit_rows.hpp"

namespace fuzzyfd::detail {
namespace {

/// Rows `begin` to `end`, which lie in one slice.
Tally count_foreground_rows(const BitVolume& bits, std::int64_t begin, std::int64_t end,
                            const Index3& shape, const Index3& offset) {
  const std::size_t words = bits.words_per_row();
  const std::int64_t z = begin / bits.shape()[1], top = z * bits.shape()[1],
                     right = bits.shape()[2] - 1;
  const auto on_border = [&](int axis, std::int64_t index) {
    return offset[axis] + index == 0 || offset[axis] + index == shape[axis] - 1;
  };
  const std::uint64_t pixels = simd::count_bits(bits.row(begin), words * (end - begin));
  if (pixels == 0) return {.sums = {0, 0}, .maxima = to_maxima({})};
  while (simd::count_bits(bits.row(begin), words) == 0) ++begin;
  while (simd::count_bits(bits.row(end - 1), words) == 0) --end;

  std::uint64_t border = 0;
  for (std::int64_t row = begin; row < end; ++row) {
    if (on_border(1, row - top) || (shape[0] > 1 && on_border(0, z))) {
      border += simd::count_bits(bits.row(row), words);
      continue;
    }
    border += on_border(2, 0) && bit_at(bits.row(row), 0) ? 1 : 0;
    border += right > 0 && on_border(2, right) && bit_at(bits.row(row), right) ? 1 : 0;
  }

  std::vector<std::uint64_t> columns(words);
  simd::merge_rows(bits.row(begin), words, end - begin, words, columns.data());
  std::int64_t first = 0, last = std::ssize(columns) - 1;
  while (columns[first] == 0) ++first;
  while (columns[last] == 0) --last;
  const Bounds bounds{{z, begin - top, 64 * first + std::countr_zero(columns[first])},
                      {z + 1, end - top, 64 * (last + 1) - std::countl_zero(columns[last])}};
  return {.sums = {pixels, border}, .maxima = to_maxima(bounds.moved(offset))};
}

}  // namespace

Tally count_foreground(const BitVolume& bits, const Index3& shape, const Index3& offset,
                       const Runner& runner) {
  const std::size_t rows = bits.shape()[1];
  std::vector<Tally> tallies(runner.workers(), {.sums = {0, 0}, .maxima = to_maxima({})});
  runner.for_blocks(bits.row_count(), rows_per_block(bits.shape()[2]),
                    [&](std::size_t begin, std::size_t end, int worker) {
                      for (std::size_t stop = 0; begin < end; begin = stop) {
                        stop = std::min(end, (begin / rows + 1) * rows);
                        add({}, tallies[worker],
                            count_foreground_rows(bits, begin, stop, shape, offset));
                      }
                    });
  for (std::size_t i = 1; i < tallies.size(); ++i) add({}, tallies[0], tallies[i]);
  return tallies[0];
}

}  // namespace fuzzyfd::detail
