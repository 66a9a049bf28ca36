// Box counts at all 255 thresholds from one min/max pyramid.
//
// A box is in the cut at level j if its maximum is at least j, and on the contour if also its
// minimum is below j. Histograms of the boxes' minima and maxima therefore hold every level's
// counts. A box with its neighbours' first pixels is the union of the half-sized boxes with
// theirs, so all three `Peaks` of a doubled size come from the size before.

#include "count/spectrum_counts.hpp"

#include <map>
#include <memory>

#include "base/cells.hpp"
#include "pixels/levels.hpp"
#include "simd/pixel_rows.hpp"

namespace fuzzyfd::detail {
namespace {

/// Three rows of bytes, one for each of the `Peaks`.
using PeakRows = std::array<std::uint8_t*, 3>;

/// The peaks of the boxes that touch a tile.
class PeakGrid {
 public:
  explicit PeakGrid(const Bounds& boxes)
      : boxes_(boxes), peaks_(new std::uint8_t[3 * boxes.volume()]) {}

  [[nodiscard]] const Bounds& boxes() const { return boxes_; }
  [[nodiscard]] PeakRows row(std::int64_t z, std::int64_t y) const {
    const std::int64_t width = boxes_.side(2);
    std::uint8_t* first =
        &peaks_[3 * width * ((z - boxes_.begin[0]) * boxes_.side(1) + y - boxes_.begin[1])];
    return {first, first + width, first + 2 * width};
  }

 private:
  Bounds boxes_;
  std::unique_ptr<std::uint8_t[]> peaks_;
};

/// One worker's rows, in which box i of a row starts at byte i * size.
class PeakScratch {
 public:
  PeakScratch(std::size_t boxes, std::size_t size)
      : boxes_(boxes), size_(size), length_(boxes * size + 1), bytes_(3 * length_) {}

  PeakRows cleared() {
    std::ranges::fill(bytes_, 0);
    return {bytes_.data(), bytes_.data() + length_, bytes_.data() + 2 * length_};
  }

  /// out[i] = the greatest of the `span` bytes from the start of box i. Destroys the row.
  void reduce(std::uint8_t* row, std::size_t span, std::uint8_t* out) const {
    for (std::size_t covered = 1; covered < span;) {
      const std::size_t shift = std::min(covered, span - covered);
      simd::raise_to(row, row + shift, length_ - shift);
      covered += shift;
    }
    simd::pick_every(row, size_, boxes_, out);
  }

 private:
  std::size_t boxes_, size_, length_;
  std::vector<std::uint8_t> bytes_;
};

Bounds boxes_touching(const Grid& grid, const Bounds& tile) {
  Bounds boxes;
  for (int axis = 0; axis < 3; ++axis) {
    boxes.begin[axis] = std::max<std::int64_t>(grid.box_of(axis, tile.begin[axis] - 1), 0);
    boxes.end[axis] = grid.box_of(axis, tile.end[axis] - 1) + 1;
  }
  return boxes;
}

/// Finds one grid's peaks on one tile, and counts them.
struct PeakCounter {
  const PixelView& view;
  const Question& question;
  std::int32_t index;
  Bounds tile;
  /// The grid of half the size, if it was counted.
  const PeakGrid* finer;
  const Grid& grid = question.grids[index];
  PeakGrid peaks{boxes_touching(grid, tile)};

  void fill_from_pixels(std::int64_t z, std::int64_t y, LevelReader& reader,
                        PeakScratch& scratch) const {
    const Bounds& boxes = peaks.boxes();
    const Bounds own{
        {grid.first_pixel(0, z), grid.first_pixel(1, y), grid.first_pixel(2, boxes.begin[2])},
        {grid.first_pixel(0, z + 1), grid.first_pixel(1, y + 1), tile.end[2]}};
    const Bounds reach = Bounds{own.begin, own.moved({1, 1, 0}).end}.intersection(tile);
    const std::int64_t skipped = reach.begin[2] - tile.begin[2], width = reach.side(2);
    const std::int64_t start = reach.begin[2] - own.begin[2];

    const PeakRows rows = scratch.cleared();
    for (std::int64_t slice = reach.begin[0]; slice < reach.end[0]; ++slice) {
      for (std::int64_t line = reach.begin[1]; line < reach.end[1]; ++line) {
        const std::size_t row = (slice - tile.begin[0]) * tile.side(1) + line - tile.begin[1];
        const std::uint8_t* mask = view.region_row(row);
        const bool neighbours = slice == own.end[0] || line == own.end[1];
        simd::raise_both(rows[neighbours ? 1 : 0] + start, rows[2] + start,
                         reader.row(row) + skipped, mask != nullptr ? mask + skipped : nullptr,
                         width);
      }
    }
    simd::raise_to(rows[1] + start, rows[0] + start, width);
    const auto size = static_cast<std::size_t>(grid.size);
    for (int i = 0; i < 3; ++i)
      scratch.reduce(rows[i], i == 0 ? size : size + 1, peaks.row(z, y)[i]);
  }

  void fill_from_finer(std::int64_t z, std::int64_t y, PeakScratch& scratch) const {
    const Bounds& available = finer->boxes();
    const Bounds parts = available.intersection(
        {{2 * z, 2 * y, available.begin[2]}, {2 * z + 2, 2 * y + 2, available.end[2]}});
    const std::int64_t start = available.begin[2] - 2 * peaks.boxes().begin[2];
    const PeakRows rows = scratch.cleared();
    for (int i = 0; i < 3; ++i) {
      for (std::int64_t slice = parts.begin[0]; slice < parts.end[0]; ++slice) {
        for (std::int64_t line = parts.begin[1]; line < parts.end[1]; ++line) {
          simd::raise_to(rows[i] + start, finer->row(slice, line)[i], parts.side(2));
        }
      }
      scratch.reduce(rows[i], 2, peaks.row(z, y)[i]);
    }
  }

  /// Lists the row's seam boxes, and returns the columns of the others.
  std::pair<std::int64_t, std::int64_t> list_seams(std::int64_t z, std::int64_t y,
                                                   std::vector<SeamBox>& seams) const {
    const auto within = [&](int axis, std::int64_t box) {
      return box_is_within(question, grid, axis, box, tile);
    };
    const PeakRows rows = peaks.row(z, y);
    const std::int64_t first_box = peaks.boxes().begin[2];
    const auto list = [&](std::int64_t x) {
      seams.push_back({index,
                       {static_cast<std::int32_t>(z), static_cast<std::int32_t>(y),
                        static_cast<std::int32_t>(first_box + x)},
                       {rows[0][x], rows[1][x], rows[2][x]}});
    };
    const bool whole_row = !within(0, z) || !within(1, y);
    std::int64_t begin = 0, end = peaks.boxes().side(2);
    while (begin < end && (whole_row || !within(2, first_box + begin))) list(begin++);
    while (begin < end && !within(2, first_box + end - 1)) list(--end);
    return {begin, end};
  }

  void count_rows(std::size_t begin, std::size_t end, std::uint64_t* sums,
                  std::vector<SeamBox>& seams) const {
    const Bounds& boxes = peaks.boxes();
    LevelReader reader(view, question.range);
    PeakScratch scratch(boxes.side(2), finer != nullptr ? 2 : static_cast<std::size_t>(grid.size));
    std::array<simd::SplitHistogram, 3> histograms{};
    std::vector<std::uint8_t> least(boxes.side(2));
    for (auto row = static_cast<std::int64_t>(begin); row < static_cast<std::int64_t>(end); ++row) {
      const std::int64_t z = boxes.begin[0] + row / boxes.side(1);
      const std::int64_t y = boxes.begin[1] + row % boxes.side(1);
      if (finer != nullptr) {
        fill_from_finer(z, y, scratch);
      } else {
        fill_from_pixels(z, y, reader, scratch);
      }
      const auto [first, last] = list_seams(z, y, seams);
      const PeakRows rows = peaks.row(z, y);
      std::transform(rows[1], rows[1] + least.size(), rows[2], least.begin(), least_level);
      simd::count_bytes(rows[0] + first, last - first, histograms[0]);
      simd::count_bytes(rows[1] + first, last - first, histograms[1]);
      simd::count_bytes(least.data() + first, last - first, histograms[2]);
    }
    for (int i = 0; i < 3; ++i) simd::add_histogram(histograms[i], sums + i * level_count);
  }

  void count(const Runner& runner, Tally& tally) const {
    const Bounds& boxes = peaks.boxes();
    const std::size_t rows = boxes.side(0) * boxes.side(1);
    // A box of the finer grid costs about as much as four pixels.
    const std::size_t work = finer != nullptr ? 4 * finer->boxes().volume() : tile.volume();
    std::vector<Tally> parts(runner.workers(),
                             {.sums = std::vector<std::uint64_t>(spectrum_sums_per_grid)});
    runner.for_blocks(rows, rows_per_block(work / rows + 1) + 1,
                      [&](auto begin, auto end, int worker) {
                        count_rows(begin, end, parts[worker].sums.data(), parts[worker].seams);
                      });
    for (const Tally& part : parts) {
      for (std::size_t i = 0; i < spectrum_sums_per_grid; ++i) {
        tally.sums[index * spectrum_sums_per_grid + i] += part.sums[i];
      }
      tally.seams.insert(tally.seams.end(), part.seams.begin(), part.seams.end());
    }
  }
};

}  // namespace

std::vector<double> boxes_reaching(const std::uint64_t* histogram) {
  std::vector<double> counts(level_count);
  std::uint64_t total = 0;
  for (int level = level_count - 1; level > 0; --level) {
    total += histogram[level];
    counts[level] = static_cast<double>(total);
  }
  return counts;
}

Tally count_spectrum(const PixelView& view, const Question& question, const Index3& offset,
                     const Runner& runner) {
  const std::vector<Grid>& grids = question.grids;
  const Bounds tile = Bounds{{}, view.shape()}.moved(offset);
  Tally tally{.sums = std::vector<std::uint64_t>(grids.size() * spectrum_sums_per_grid)};
  std::map<double, PeakGrid> pyramid;
  for (std::size_t index = 0; index < grids.size(); ++index) {
    const double size = grids[index].size;
    if (boxes_touching(grids[index], tile).empty()) continue;
    pyramid.erase(pyramid.begin(), pyramid.lower_bound(size / 2));
    const auto finer = pyramid.find(size / 2);
    PeakCounter counter{view, question, static_cast<std::int32_t>(index), tile,
                        finer != pyramid.end() ? &finer->second : nullptr};
    counter.count(pass_of(runner, index, grids.size()), tally);
    pyramid.emplace(size, std::move(counter.peaks));
  }
  sort_seams(tally.seams);
  return tally;
}

}  // namespace fuzzyfd::detail
