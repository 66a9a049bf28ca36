#include "subjects/drawn_overlay.hpp"

#include <fmt/format.h>

#include <opencv2/core.hpp>
#include <set>

#include "base/blocks.hpp"
#include "fuzzyfd/warnings.hpp"
#include "subjects/cutout.hpp"
#include "subjects/number_runs.hpp"

namespace fuzzyfd::detail {
namespace {

using Loops = std::vector<std::vector<cv::Vec3d>>;

/// Contours whose heights differ by fewer millimetres lie in one plane.
constexpr double same_plane = 0.05;

/// Millimetres. Contours further apart were drawn on some slices only, and not on thicker ones.
constexpr double thickest_contoured_slice = 5.5;

/// Of the plane of the widest loop, with two axes in it.
cv::Matx33d axes_of(const Outlines& outlines) {
  cv::Vec3d widest;
  for (const Outline& outline : outlines.all) {
    for (const auto& loop : outline.loops) {
      cv::Vec3d area;
      for (std::size_t i = 2; i < loop.size(); ++i)
        area += (loop[i - 1] - loop[0]).cross(loop[i] - loop[0]);
      if (cv::norm(area) > cv::norm(widest)) widest = area;
    }
  }
  cv::Vec3d normal = cv::norm(widest) > 0 ? cv::normalize(widest) : cv::Vec3d(0, 0, 1);
  // Whichever way round the loop is drawn.
  if (normal.dot({0.4, 0.7, 1}) < 0) normal = -normal;
  const cv::Vec3d hint = std::abs(normal[0]) < 0.9 ? cv::Vec3d(1, 0, 0) : cv::Vec3d(0, 1, 0);
  const cv::Vec3d one = cv::normalize(hint - normal * normal.dot(hint)), two = normal.cross(one);
  return {one[0], one[1], one[2], two[0], two[1], two[2], normal[0], normal[1], normal[2]};
}

/// The least gap between the heights of any one structure, or infinity.
double least_gap(const std::map<int, std::map<double, Loops>>& structures) {
  double least = HUGE_VAL;
  for (const auto& [number, planes] : structures) {
    double below = -HUGE_VAL;
    for (const auto& [height, loops] : planes)
      least = std::min(least, height - std::exchange(below, height));
  }
  return least;
}

}  // namespace

DrawnOverlay::DrawnOverlay(const Source& source, Role role, const std::vector<double>& selected,
                           const SourceInfo& image, const std::string& space)
    : role_(role), image_(&image), in_body_(source.info.outlines.in_body) {
  if (space == (in_body_ ? "index" : "position"))
    throw_about(source.info, role,
                fmt::format("its outlines cannot be laid by `mask-space={}`", space));
  pass_on(role, source.warnings, warnings_);
  if (!selected.empty()) inside_ = {ValueTest::Kind::listed, selected};
  in_body_ ? add_in_body(source.info) : add_on_pixels(source.info);

  std::vector<double> numbers, absent = selected;
  for (const auto& entry : pieces_) numbers.push_back(entry.first);
  std::erase_if(absent, [&](double number) {
    return number == 0 || std::ranges::count(numbers, number) > 0;
  });
  warn_of_absent(warnings_, "mask-select", absent);
  // A structure set has the body and its organs beside the lesion.
  if (in_body_ && role == Role::mask && selected.empty() && numbers.size() > 1) {
    warn(warnings_, "mask-values",
         fmt::format("the mask has the structures {}, and all of them count as inside; "
                     "`mask-select` picks among them",
                     fmt::join(numbers, ", ")));
  }
  judge_position(source.info);
}

void DrawnOverlay::add_on_pixels(const SourceInfo& source) {
  std::set<std::array<int, 4>> positions;
  for (const Outline& outline : source.outlines.all)
    positions.insert({outline.slice, outline.channel, outline.depth, outline.time});
  // ImageJ gives each ROI the slice that was showing, whether or not that was meant.
  const bool everywhere = positions.size() == 1 || image_->slices.size() == 1;
  const auto [slice, channel, depth, time] = *positions.begin();
  if (everywhere && image_->slices.size() > static_cast<std::size_t>(image_->channels) &&
      std::max({slice, depth, time}) >= 0) {
    warn(warnings_, "mask-position",
         "the ROIs were all drawn on one slice, and are laid over every slice");
  } else if (positions.size() > 1 && image_->slices.size() == 1) {
    warn(warnings_, "mask-position",
         "the ROIs were drawn on several slices, and are all laid over this one");
  }
  for (Outline outline : source.outlines.all) {
    Loops loops = std::exchange(outline.loops, {});
    std::erase_if(loops, [](const auto& loop) { return loop.empty(); });
    if (loops.empty()) continue;
    pieces_[outline.number].push_back({{loops, cv::Matx33d::eye(), 1, FlatShape::Edges::as_imagej},
                                       everywhere ? Outline{outline.number} : outline});
  }
}

void DrawnOverlay::add_in_body(const SourceInfo& source) {
  if (!is_located(*image_))
    throw_about(source, role_,
                "its contours lie in space, and the image does not say where it lies");
  const cv::Matx33d axes = axes_of(source.outlines);
  std::map<int, std::map<double, Loops>> structures;
  for (const Outline& outline : source.outlines.all) {
    for (const auto& loop : outline.loops) {
      if (loop.empty()) continue;
      const auto height_of = [&](const cv::Vec3d& point) { return (axes * point)[2]; };
      const auto [lowest, highest] = std::ranges::minmax(loop, {}, height_of);
      if (!(height_of(highest) - height_of(lowest) <= 10 * same_plane))
        throw_about(source, role_, "its contours do not lie in parallel planes");
      const double height = (height_of(lowest) + height_of(highest)) / 2;
      std::map<double, Loops>& planes = structures[outline.number];
      const auto near = planes.lower_bound(height - same_plane);
      planes[near != planes.end() && near->first <= height + same_plane ? near->first : height]
          .push_back(loop);
    }
  }
  const SlicePlace first = place_of(0);
  const double own = image_->thickness > 0 ? image_->thickness : cv::norm(first.across);
  const double gap = least_gap(structures);
  const bool parallel = std::abs((axes * first.normal())[2]) > 0.99;
  const bool sparse = gap > std::max(thickest_contoured_slice, 1.5 * own);
  const double thickness = std::isfinite(gap) && !sparse ? gap : own;
  if ((parallel || sparse) && std::isfinite(gap) && gap > 1.5 * own) {
    warn(warnings_, "mask-position",
         fmt::format("the contours are {:.3g} mm apart and the slices {:.3g} mm, so {}", gap, own,
                     sparse ? "the slices between them are left empty"
                            : "each contour stands for several slices"));
  }
  for (const auto& [number, planes] : structures) {
    for (const auto& [height, loops] : planes)
      pieces_[number].push_back({{loops, axes, thickness, FlatShape::Edges::inside}, {number}});
  }
}

void DrawnOverlay::judge_position(const SourceInfo& source) {
  double all = 0, missed = 0;
  for (const auto& [number, pieces] : pieces_) {
    if (!passes(inside_, number)) continue;
    for (const Piece& piece : pieces) {
      bool met = false;
      for (int slice = 0; !met && slice < std::ssize(image_->slices); ++slice)
        met = !bounds_on(piece, slice).empty();
      all += 1;
      missed += met ? 0 : 1;
    }
  }
  // One slice of a series may well lie above or below a lesion.
  if (in_body_ && image_->slices.size() == 1) return;
  if (all > 0 && missed == all) throw_about(source, role_, "its outlines miss the image entirely");
  if (missed > 0) {
    warn(warnings_, "mask-position",
         fmt::format("{} of the {} outlines lie on none of the image's slices, or beside them",
                     missed, all));
  }
}

SlicePlace DrawnOverlay::place_of(int slice) const {
  if (in_body_) return image_->slices[slice].place.value();
  return {{0.5, 0.5, 0}, {1, 0, 0}, {0, 1, 0}};
}

cv::Rect DrawnOverlay::bounds_on(const Piece& piece, int slice) const {
  const SliceInfo& info = image_->slices[slice];
  const auto allows = [](int wanted, int own) { return wanted < 0 || wanted == own; };
  const Outline& drawn = piece.outline;
  // A region is drawn on one channel to be measured on all. A series of time points without depth
  // is read as one stack.
  const bool one_stack =
      std::ssize(image_->slices) == std::int64_t{image_->slices_per_volume} * image_->channels;
  const bool over_time =
      one_stack && (drawn.depth < 0 ? drawn.time >= 0 : drawn.depth == 0 && drawn.time > 0);
  const bool on_slice = over_time ? drawn.time == info.depth
                                  : allows(drawn.depth, info.depth) &&
                                        allows(drawn.time, info.volume / image_->channels);
  if (!on_slice ||
      (drawn.slice >= 0 &&
       drawn.slice / std::max(image_->channels, image_->picked_from) != slice / image_->channels))
    return {};
  return piece.shape.bounds_on(place_of(slice), info.size);
}

void DrawnOverlay::paint(const Piece& piece, const std::vector<int>& slices, const Window& window,
                         cv::Mat& out) const {
  const cv::Rect area(window[2].start, window[1].start, window[2].size(), window[1].size());
  for (int z = window[0].start; z < window[0].end; ++z) {
    if ((bounds_on(piece, slices[z]) & area).empty()) continue;
    piece.shape.paint(place_of(slices[z]), area, piece.outline.number,
                      cv::Mat(area.size(), CV_32S, row_at(out, z - window[0].start, 0)));
  }
}

cv::Mat DrawnOverlay::read(const std::vector<int>& slices, Window window, const ValueTest& wanted) {
  cv::Mat out = new_block(sides_of(window), CV_32S);
  out = cv::Scalar(0);
  for (const auto& [number, pieces] : pieces_) {
    // A mask of an outline's absence needs that outline too.
    if (!passes(wanted, number) && !passes(wanted, 0)) continue;
    for (const Piece& piece : pieces) paint(piece, slices, window, out);
  }
  return out;
}

std::map<double, Window> DrawnOverlay::boxes(const std::vector<int>& slices,
                                             const std::vector<Window>& windows) {
  std::map<double, Window> found;
  for (const auto& [number, pieces] : pieces_) {
    if (!passes(inside_, number)) continue;
    for (const Piece& piece : pieces) {
      for (int z = 0; z < std::ssize(slices); ++z) {
        const cv::Rect bounds = bounds_on(piece, slices[z]);
        for (Window part : windows) {
          part = {part[0] & cv::Range(z, z + 1), part[1] & cv::Range(bounds.y, bounds.br().y),
                  part[2] & cv::Range(bounds.x, bounds.br().x)};
          if (pixels_in(sides_of(part)) == 0) continue;
          cv::Mat numbers = cv::Mat::zeros(part[1].size(), part[2].size(), CV_32S);
          paint(piece, slices, part, numbers);
          add_boxes(numbers, part, {ValueTest::Kind::all_but, {0}}, found);
        }
      }
    }
  }
  return found;
}

}  // namespace fuzzyfd::detail
