// Directional thinning by simple points (Bertrand and Malandain 1994, for the test in 3-D).
//
// A pixel is simple if removing it changes no topology, which its 3x3x3 neighbourhood decides: the
// foreground there must be one piece, and so must the background that touches its faces. Simple
// pixels that do not end a curve are peeled from each side in turn, which keeps what is left in the
// middle. Each is tested again just before it goes, so every single removal is safe. A pixel that
// must stay is not looked at again until a neighbour goes, so the cost follows the pixels removed.

#include "pixels/skeleton.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "fuzzyfd/error.hpp"

namespace fuzzyfd::detail {
namespace {

/// A 3x3x3 neighbourhood: bit 9 * slice + 3 * row + column. Each octal digit is one row.
using Cube = std::uint32_t;

constexpr Cube cube_centre = 0000'020'000;
constexpr Cube cube_faces = 0020'252'020;
constexpr Cube cube_faces_and_edges = 0272'757'272;

constexpr Cube spread_columns(Cube c) {
  return c | (c & 0333'333'333) << 1 | (c & 0666'666'666) >> 1;
}
constexpr Cube spread_rows(Cube c) { return c | (c & 0077'077'077) << 3 | (c & 0770'770'770) >> 3; }
constexpr Cube spread_slices(Cube c) { return c | (c & 0000'777'777) << 9 | c >> 9; }
constexpr Cube spread_by_faces(Cube c) {
  return spread_columns(c) | spread_rows(c) | spread_slices(c);
}
constexpr Cube spread_by_corners(Cube c) { return spread_columns(spread_rows(spread_slices(c))); }

/// Whether there are `targets`, and paths through `within` join them all.
template <Cube (*spread)(Cube)>
constexpr bool one_piece(Cube targets, Cube within) {
  Cube reached = targets & (~targets + 1);
  for (Cube before = 0; reached != before;) {
    before = reached;
    reached = spread(reached) & within;
  }
  return targets != 0 && (targets & ~reached) == 0;
}

/// A picture is a slice with background above and below.
constexpr bool is_simple(Cube cube) {
  const Cube neighbours = cube & ~cube_centre;
  return one_piece<spread_by_faces>(~cube & cube_faces, ~cube & cube_faces_and_edges) &&
         one_piece<spread_by_corners>(neighbours, neighbours);
}

/// Simple, and not the end of a curve.
constexpr bool can_peel(Cube cube) { return std::popcount(cube) > 2 && is_simple(cube); }

/// The foreground inside a frame of background, and the pixels that may yet be peeled.
class Thinning {
 public:
  explicit Thinning(const cv::Mat& foreground)
      : slices_(foreground.dims == 3 ? foreground.size[0] : 1),
        rows_(foreground.size[foreground.dims - 2]),
        columns_(foreground.size[foreground.dims - 1]),
        row_step_(std::ptrdiff_t{columns_} + 2),
        slice_step_(slices_ > 1 ? row_step_ * (rows_ + 2) : 0),
        state_(slices_ > 1 ? slice_step_ * (slices_ + 2) : row_step_ * (rows_ + 2), background) {
    if (slices_ > 1) sides_ = {-slice_step_, slice_step_};
    sides_.insert(sides_.end(), {-row_step_, row_step_, -1, 1});
    for (int bit = 0; bit < 27; bit += 3) {
      if (slices_ == 1 && bit / 9 != 1) continue;
      cube_rows_.push_back({(bit / 9 - 1) * slice_step_ + (bit / 3 % 3 - 1) * row_step_ - 1, bit});
    }
    for_each_row(foreground, [&](const std::uint8_t* row, std::ptrdiff_t start) {
      std::transform(row, row + columns_, &state_[start],
                     [](std::uint8_t value) { return value != 0 ? resting : background; });
    });
    for (std::ptrdiff_t pixel = 0; pixel < std::ssize(state_); ++pixel) {
      if (state_[pixel] == background) continue;
      if (++pixels_ == 1) first_class_ = parity_class(pixel);
      if (std::ranges::any_of(sides_, [&](auto side) { return faces(pixel, side); })) wake(pixel);
    }
  }

  void run(const Runner& runner) {
    while (!awake_.empty()) {
      for (const std::ptrdiff_t side : sides_) {
        runner.report(static_cast<double>(peeled_) / static_cast<double>(pixels_));
        peel(side);
      }
    }
  }

  void write(cv::Mat& result) const {
    for_each_row(result, [&](std::uint8_t* row, std::ptrdiff_t start) {
      std::transform(&state_[start], &state_[start] + columns_, row,
                     [](State state) { return state != background ? 255 : 0; });
    });
  }

 private:
  enum State : std::uint8_t { background, resting, awake };

  struct CubeRow {
    std::ptrdiff_t offset;
    int bit;
  };

  template <class Matrix, class Body>
  void for_each_row(Matrix& matrix, const Body& body) const {
    for (int slice = 0; slice < slices_; ++slice) {
      for (int row = 0; row < rows_; ++row) {
        body(matrix.dims == 3 ? matrix.ptr(slice, row) : matrix.ptr(row),
             (slice + 1) * slice_step_ + (row + 1) * row_step_ + 1);
      }
    }
  }

  [[nodiscard]] bool faces(std::ptrdiff_t pixel, std::ptrdiff_t side) const {
    return state_[pixel + side] == background;
  }

  [[nodiscard]] Cube cube_at(std::ptrdiff_t pixel) const {
    Cube cube = 0;
    for (const auto [offset, bit] : cube_rows_) {
      for (int i = 0; i < 3; ++i) {
        cube |= static_cast<Cube>(state_[pixel + offset + i] != background) << (bit + i);
      }
    }
    return cube;
  }

  /// 0..7, by the parity of the coordinates: two pixels of one class never touch.
  [[nodiscard]] std::size_t parity_class(std::ptrdiff_t pixel) const {
    const std::ptrdiff_t slice = slices_ > 1 ? pixel / slice_step_ : 0;
    const std::ptrdiff_t rest = pixel - slice * slice_step_;
    return slice % 2 * 4 + rest / row_step_ % 2 * 2 + rest % row_step_ % 2;
  }

  void wake(std::ptrdiff_t pixel) {
    if (state_[pixel] != resting) return;
    state_[pixel] = awake;
    awake_.push_back(pixel);
  }

  /// Takes one layer off the given side. Going class by class stops a run of removals from eating
  /// its way along a ribbon, and makes the result independent of the order of the list.
  void peel(std::ptrdiff_t side) {
    std::array<std::vector<std::ptrdiff_t>, 8> layer;
    std::erase_if(awake_, [&](std::ptrdiff_t pixel) {
      const bool peelable = can_peel(cube_at(pixel));
      if (peelable && !faces(pixel, side)) return false;
      if (peelable) layer[parity_class(pixel) ^ first_class_].push_back(pixel);
      state_[pixel] = resting;
      return true;
    });
    for (const auto& pixels : layer) {
      for (const std::ptrdiff_t pixel : pixels) {
        // An end made by this very layer would start a spur, unless the layer is all there is.
        const Cube cube = cube_at(pixel);
        if (!(faces(pixel, -side) ? can_peel(cube) : is_simple(cube))) continue;
        state_[pixel] = background;
        ++peeled_;
        for (const CubeRow& row : cube_rows_) {
          for (int i = 0; i < 3; ++i) wake(pixel + row.offset + i);
        }
      }
    }
    std::erase_if(awake_, [&](std::ptrdiff_t pixel) { return state_[pixel] == background; });
  }

  int slices_;
  int rows_;
  int columns_;
  std::ptrdiff_t row_step_;
  /// Zero for a picture, which has no frame above or below.
  std::ptrdiff_t slice_step_;
  std::vector<State> state_;
  std::vector<std::ptrdiff_t> sides_;
  std::vector<CubeRow> cube_rows_;
  std::vector<std::ptrdiff_t> awake_;
  /// Classes are counted from the first pixel's, so that padding changes nothing.
  std::size_t first_class_ = 0;
  std::int64_t pixels_ = 0;
  std::int64_t peeled_ = 0;
};

}  // namespace

cv::Mat skeleton(const cv::Mat& foreground, const Runner& runner) {
  if (foreground.empty()) return {};
  if (foreground.type() != CV_8U || foreground.dims > 3) {
    throw UsageError("a skeleton needs a picture or volume of one 8-bit channel");
  }
  Thinning thinning(foreground);
  thinning.run(runner);
  cv::Mat result(foreground.dims, foreground.size.p, CV_8U);
  thinning.write(result);
  return result;
}

}  // namespace fuzzyfd::detail
