#include "support/shapes.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <map>
#include <numbers>
#include <opencv2/imgproc.hpp>

namespace fuzzyfd::test {
namespace {

/// Shapes are about one unit across, and lie within 1.5 units of the origin.
using Spot = std::complex<double>;
using Path = std::vector<Spot>;
constexpr double shape_reach = 1.5;

/// z -> scale * z + shift
struct Similarity {
  double scale = 1;
  Spot shift;
};

struct ShapeRecipe {
  ShapeKind kind = ShapeKind::solid;
  double dimension = 0;
  /// A solid's outline, a curve's first stage, or a self-similar set's convex hull.
  Path path;
  /// What replaces each segment of a curve, from 0 up to but not including 1.
  Path motif;
  std::vector<Similarity> maps;
  /// The scale of a solid's hole, about the origin.
  double hole = 0;
};

Path regular_polygon(int corners, double height = 1) {
  Path path;
  for (int i = 0; i <= corners; ++i) {
    const Spot corner = std::polar(0.5, 2 * std::numbers::pi * i / corners);
    path.emplace_back(corner.real(), corner.imag() * height);
  }
  return path;
}

Path spiral_path() {
  Path path;
  for (int degrees = 0; degrees <= 720; ++degrees)
    path.push_back(std::polar(0.1 + 0.4 * degrees / 720, degrees * std::numbers::pi / 180));
  return path;
}

Path rectangle_path(double height) { return {0, 1, {1, height}, {0, height}, 0}; }

ShapeRecipe solid_recipe(const Path& outline, double hole = 0) {
  return {ShapeKind::solid, 2, outline, {}, {}, hole};
}

ShapeRecipe curve_recipe(const Path& path, const Path& motif = {}) {
  const double dimension =
      motif.empty() ? 1 : std::log(motif.size()) / -std::log(std::abs(motif[1]));
  return {ShapeKind::curve, dimension, path, motif, {}, 0};
}

/// Copies that do not overlap: the dimension is the root of sum(scale^D) = 1.
ShapeRecipe similar_recipe(const Path& hull, const std::vector<Similarity>& maps) {
  double dimension = 0;
  for (double step = 1; step > 1e-12; step /= 2) {
    double sum = 0;
    for (const Similarity& map : maps) sum += std::pow(map.scale, dimension + step);
    if (sum >= 1) dimension += step;
  }
  return {ShapeKind::self_similar, dimension, hull, {}, maps, 0};
}

/// A copy at each corner of a closed `hull`, and the `others`.
ShapeRecipe flake_recipe(const Path& hull, double scale, std::vector<Similarity> others = {}) {
  for (std::size_t i = 1; i < hull.size(); ++i) others.push_back({scale, (1 - scale) * hull[i]});
  return similar_recipe(hull, others);
}

/// The given cells of a 3x3 grid, numbered row by row.
ShapeRecipe thirds_recipe(const std::vector<int>& cells, double height = 1) {
  std::vector<Similarity> maps;
  for (const int cell : cells) {
    const auto [row, column] = std::div(cell, 3);
    maps.push_back({1.0 / 3, Spot(column, row) / 3.0});
  }
  return similar_recipe(rectangle_path(height), maps);
}

const std::map<std::string, ShapeRecipe>& shape_recipes() {
  const Spot apex(0.5, std::numbers::sqrt3 / 2);
  const Path triangle = {0, apex, 1, 0};
  const Path square = rectangle_path(1);
  const Path koch = {0, 1.0 / 3, (1.0 + apex) / 3.0, 2.0 / 3};
  const Path minkowski = {0,   0.25,         {0.25, 0.25},  {0.5, 0.25},
                          0.5, {0.5, -0.25}, {0.75, -0.25}, 0.75};
  const Spot gosper = 1.0 / (2.0 + std::conj(apex));
  const double cesaro = 0.3;
  static const std::map<std::string, ShapeRecipe> recipes = {
      {"square", solid_recipe(square)},
      {"rectangle", solid_recipe(rectangle_path(0.55))},
      {"triangle", solid_recipe(triangle)},
      {"disc", solid_recipe(regular_polygon(360))},
      {"ellipse", solid_recipe(regular_polygon(360, 0.6))},
      {"ring", solid_recipe(regular_polygon(360), 0.5)},
      {"line", curve_recipe({0, 1})},
      {"circle", curve_recipe(regular_polygon(360))},
      {"frame", curve_recipe(square)},
      {"koch", curve_recipe({0, 1}, koch)},
      {"snowflake", curve_recipe(triangle, koch)},
      {"minkowski", curve_recipe({0, 1}, minkowski)},
      {"gasket", flake_recipe(triangle, 0.5)},
      {"pentaflake", flake_recipe(regular_polygon(5), 1 / (1 + std::numbers::phi))},
      {"hexaflake", flake_recipe(regular_polygon(6), 1.0 / 3, {{1.0 / 3, 0}})},
      {"five-squares", flake_recipe(square, 0.25, {{0.5, {0.25, 0.25}}})},
      {"carpet", thirds_recipe({0, 1, 2, 3, 5, 6, 7, 8})},
      {"vicsek", thirds_recipe({1, 3, 4, 5, 7})},
      {"cantor", thirds_recipe({0, 2}, 0)},
      {"cantor-dust", thirds_recipe({0, 2, 6, 8})},
      {"cantor-stripes", thirds_recipe({0, 2, 3, 5, 6, 8})},
      // The default rule of `box` was designed without these.
      {"hexagon", solid_recipe(regular_polygon(6))},
      {"spiral", curve_recipe(spiral_path())},
      {"gosper", curve_recipe(regular_polygon(6), {0, gosper, 1.0 - gosper})},
      {"cesaro", curve_recipe({0, 1}, {0, cesaro, {0.5, std::sqrt(cesaro - 0.25)}, 1 - cesaro})},
      {"six-corners", flake_recipe(regular_polygon(6), 1.0 / 3)},
      {"four-corners", flake_recipe(square, 0.4)},
      {"thin-gasket", flake_recipe(triangle, 0.42)},
  };
  return recipes;
}

/// Applies the motif until the segments are no longer than `shortest`.
Path refined_path(Path path, const Path& motif, double shortest) {
  while (!motif.empty() && std::abs(path[1] - path[0]) > shortest) {
    Path finer;
    for (std::size_t i = 0; i + 1 < path.size(); ++i) {
      for (const Spot step : motif) finer.push_back(path[i] + (path[i + 1] - path[i]) * step);
    }
    finer.push_back(path.back());
    path = std::move(finer);
  }
  return path;
}

void for_each_copy(const std::vector<Similarity>& maps, const Similarity& copy, double smallest,
                   const std::function<void(const Similarity&)>& body) {
  if (copy.scale <= smallest) return body(copy);
  for (const Similarity& map : maps) {
    for_each_copy(maps, {copy.scale * map.scale, copy.shift + copy.scale * map.shift}, smallest,
                  body);
  }
}

class ShapeCanvas {
 public:
  explicit ShapeCanvas(const Drawing& drawing)
      : drawing_(drawing), turn_(std::polar(drawing.extent - 1e-3, drawing.angle)) {
    const int half = static_cast<int>(shape_reach * drawing.extent) + drawing.pen + 2;
    centre_ = Spot(1, 1) * (half + std::fmod(drawing.margin, 1) + 1e-6);
    pixels_ = cv::Mat::zeros(2 * half, 2 * half, CV_8U);
  }

  /// Fills, row by row, the pixel centres inside a convex outline.
  void fill(const Path& outline, double scale, int value) {
    for (int row = 0; row < pixels_.rows; ++row) {
      double left = HUGE_VAL, right = -HUGE_VAL;
      for (std::size_t i = 0; i + 1 < outline.size(); ++i) {
        const Spot from = place(outline[i] * scale), to = place(outline[i + 1] * scale);
        if ((from.imag() < row + 0.5) == (to.imag() < row + 0.5)) continue;
        const double x =
            std::lerp(from.real(), to.real(), (row + 0.5 - from.imag()) / (to - from).imag());
        left = std::min(left, x);
        right = std::max(right, x);
      }
      if (left < right) pixels_.row(row).colRange(cvRound(left), cvRound(right)) = value;
    }
  }

  void stroke(const Path& path) {
    for (std::size_t i = 0; i + 1 < path.size(); ++i) {
      if (drawing_.raster == Raster::polygons) {
        cv::line(pixels_, pixel(path[i]), pixel(path[i + 1]), 255, drawing_.pen);
        continue;
      }
      const int steps = cvCeil(8 * std::abs((path[i + 1] - path[i]) * turn_));
      for (int k = 0; k <= steps; ++k) dab(path[i] + (path[i + 1] - path[i]) * (1.0 * k / steps));
    }
  }

  void stamp(const ShapeRecipe& recipe, const Similarity& copy) {
    if (drawing_.raster == Raster::points) {
      // A map's fixed point is in the set.
      for (const Similarity& map : recipe.maps) {
        pixels_(pixel(copy.shift + copy.scale * map.shift / (1 - map.scale))) = 255;
      }
      return;
    }
    std::vector<cv::Point> corners;
    for (const Spot corner : recipe.path)
      corners.push_back(pixel(copy.shift + copy.scale * corner));
    cv::fillConvexPoly(pixels_, corners, 255);
  }

  [[nodiscard]] cv::Mat picture() const {
    const int margin = static_cast<int>(drawing_.margin);
    cv::Mat result;
    cv::copyMakeBorder(pixels_(cv::boundingRect(pixels_)), result, margin, margin, margin, margin,
                       cv::BORDER_CONSTANT | cv::BORDER_ISOLATED);
    return result;
  }

 private:
  [[nodiscard]] Spot place(Spot spot) const { return centre_ + spot * turn_; }

  [[nodiscard]] cv::Point pixel(Spot spot) const {
    const Spot placed = place(spot);
    return {cvFloor(placed.real()), cvFloor(placed.imag())};
  }

  void dab(Spot spot) {
    const cv::Point middle = pixel(spot);
    pixels_(middle) = 255;
    const int reach = drawing_.pen / 2;
    for (int y = middle.y - reach; y <= middle.y + reach; ++y) {
      for (int x = middle.x - reach; x <= middle.x + reach; ++x) {
        if (2 * std::abs(Spot(x + 0.5, y + 0.5) - place(spot)) <= drawing_.pen) pixels_(y, x) = 255;
      }
    }
  }

  Drawing drawing_;
  Spot turn_;
  Spot centre_;
  cv::Mat1b pixels_;
};

}  // namespace

const std::vector<KnownShape>& known_shapes() {
  static const std::vector<KnownShape> shapes = [] {
    std::vector<KnownShape> list;
    for (const auto& [name, recipe] : shape_recipes()) {
      list.push_back({name, recipe.kind, recipe.dimension});
    }
    return list;
  }();
  return shapes;
}

cv::Mat draw_shape(const std::string& name, const Drawing& drawing) {
  const ShapeRecipe& recipe = shape_recipes().at(name);
  const double finest_detail = 1.5 / drawing.extent;
  ShapeCanvas canvas(drawing);
  if (recipe.kind == ShapeKind::solid) {
    canvas.fill(recipe.path, 1, 255);
    if (recipe.hole > 0) canvas.fill(recipe.path, recipe.hole, 0);
  } else if (recipe.kind == ShapeKind::curve) {
    canvas.stroke(refined_path(recipe.path, recipe.motif, finest_detail));
  } else {
    for_each_copy(recipe.maps, {}, finest_detail,
                  [&](const Similarity& copy) { canvas.stamp(recipe, copy); });
  }
  return canvas.picture();
}

cv::Mat lattice_fractal(int rank, int base, int depth, bool (*keep)(int, int, int)) {
  const int side = cvRound(std::pow(base, depth));
  cv::Mat result(std::vector(rank, side), CV_8U);
  for (int i = 0; i < static_cast<int>(result.total()); ++i) {
    const int slice = i / side / side, row = i / side % side, column = i % side;
    bool kept = true;
    for (int cell = 1; kept && cell < side; cell *= base) {
      kept = keep(slice / cell % base, row / cell % base, column / cell % base);
    }
    result.data[i] = kept ? 255 : 0;
  }
  return result;
}

}  // namespace fuzzyfd::test
