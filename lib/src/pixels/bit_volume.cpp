#include "pixels/bit_volume.hpp"

#include <vector>

#include "simd/bit_rows.hpp"
#include "simd/pixel_rows.hpp"

namespace fuzzyfd::detail {

void BitVolume::merge_rows(const Bounds& block, std::uint64_t* out) const {
  for (std::int64_t slice = block.begin[0]; slice < block.end[0]; ++slice) {
    simd::merge_rows(row(slice * shape_[1] + block.begin[1]), words_per_row_, block.side(1),
                     words_per_row_, out);
  }
}

BitVolume pack(const PixelView& view, double threshold, Polarity polarity, const Runner& runner) {
  BitVolume bits(view.shape());
  const bool direct = view.depth() == CV_8U && threshold >= 0 && threshold < 256;
  const auto byte_threshold = static_cast<std::uint8_t>(direct ? threshold : 0);
  std::vector<std::vector<std::uint8_t>> flags(
      runner.workers(), std::vector<std::uint8_t>(direct ? 0 : view.columns()));
  for_rows(view, runner, [&](std::size_t row, int worker) {
    const auto* bytes = static_cast<const std::uint8_t*>(view.row(row));
    if (!direct) {
      simd::flag_above(bytes, view.depth(), view.columns(), threshold, flags[worker].data());
      bytes = flags[worker].data();
    }
    simd::pack_bits(bytes, byte_threshold, polarity, view.region_row(row), view.columns(),
                    bits.row(row));
  });
  return bits;
}

cv::Mat unpack(const BitVolume& bits) {
  const Index3& shape = bits.shape();
  std::vector<int> sides(shape.begin() + (shape[0] == 1 ? 1 : 0), shape.end());
  cv::Mat pixels(sides, CV_8U);
  for (std::size_t row = 0; row < bits.row_count(); ++row) {
    std::uint8_t* out = pixels.data + row * shape[2];
    const std::uint64_t* words = bits.row(row);
    for (std::int64_t x = 0; x < shape[2]; ++x) out[x] = bit_at(words, x) ? 255 : 0;
  }
  return pixels;
}

BitVolume outline(const BitVolume& bits, const Runner& runner) {
  const auto [slices, rows, columns] = bits.shape();
  const std::size_t words = bits.words_per_row();
  BitVolume edge(bits.shape());
  const auto trace = [&, slice_count = slices, row_count = rows](std::int64_t row) {
    const std::int64_t z = row / row_count, y = row % row_count;
    const bool volume = slice_count > 1;
    const std::uint64_t* here = bits.row(row);
    std::uint64_t* out = edge.row(row);
    if (y == 0 || y == row_count - 1 || (volume && (z == 0 || z == slice_count - 1))) {
      std::copy_n(here, words, out);
      return;
    }
    for (std::size_t w = 0; w < words; ++w) {
      const std::uint64_t left = here[w] << 1 | (w > 0 ? here[w - 1] >> 63 : 0);
      const std::uint64_t right = here[w] >> 1 | (w + 1 < words ? here[w + 1] << 63 : 0);
      std::uint64_t enclosed = left & right & bits.row(row - 1)[w] & bits.row(row + 1)[w];
      if (volume) enclosed &= bits.row(row - row_count)[w] & bits.row(row + row_count)[w];
      out[w] = here[w] & ~enclosed;
    }
  };
  runner.for_blocks(bits.row_count(), rows_per_block(columns), [&](auto begin, auto end, int) {
    for (std::size_t row = begin; row < end; ++row) trace(static_cast<std::int64_t>(row));
  });
  return edge;
}

}  // namespace fuzzyfd::detail
