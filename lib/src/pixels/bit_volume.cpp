#include "pixels/bit_volume.hpp"

#include <bit>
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
  static constexpr auto bytes_of_bits = [] {
    std::array<std::array<std::uint8_t, 8>, 256> table{};
    for (int i = 0; i < 256 * 8; ++i) table[i / 8][i % 8] = (i / 8 >> i % 8 & 1) != 0 ? 255 : 0;
    return table;
  }();
  const Index3& shape = bits.shape();
  std::vector<int> sides(shape.begin() + (shape[0] == 1 ? 1 : 0), shape.end());
  cv::Mat pixels(sides, CV_8U);
  for (std::size_t row = 0; row < bits.row_count(); ++row) {
    std::uint8_t* out = pixels.data + row * shape[2];
    const std::uint64_t* words = bits.row(row);
    std::int64_t x = 0;
    for (; x + 8 <= shape[2]; x += 8)
      std::ranges::copy(bytes_of_bits[words[x / 64] >> x % 64 & 255], out + x);
    for (; x < shape[2]; ++x) out[x] = bit_at(words, x) ? 255 : 0;
  }
  return pixels;
}

std::uint64_t count_between(const std::uint64_t* words, std::int64_t begin, std::int64_t end) {
  if (begin >= end) return 0;
  const std::int64_t first = begin / 64, last = (end - 1) / 64;
  const std::uint64_t all = ~std::uint64_t{0}, head = all << begin % 64,
                      tail = all >> (63 - (end - 1) % 64);
  if (first == last) return std::popcount(words[first] & head & tail);
  return std::popcount(words[first] & head) + std::popcount(words[last] & tail) +
         simd::count_bits(words + first + 1, last - first - 1);
}

}  // namespace fuzzyfd::detail
