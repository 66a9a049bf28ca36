// A user's program, written against fuzzyfd 0.1.0. Its argument is a picture of the gasket.

#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fuzzyfd/box.hpp>
#include <fuzzyfd/correlation.hpp>
#include <fuzzyfd/fuzzy.hpp>
#include <fuzzyfd/generate.hpp>
#include <fuzzyfd/io/reader.hpp>
#include <fuzzyfd/io/series.hpp>
#include <fuzzyfd/io/writer.hpp>
#include <fuzzyfd/json.hpp>
#include <fuzzyfd/map.hpp>
#include <fuzzyfd/methods.hpp>
#include <fuzzyfd/random_fields.hpp>
#include <fuzzyfd/signature.hpp>
#include <fuzzyfd/system.hpp>
#include <fuzzyfd/text.hpp>
#include <fuzzyfd/texture.hpp>
#include <fuzzyfd/tiles.hpp>
#include <fuzzyfd/version.hpp>
#include <nlohmann/json.hpp>
#include <opencv2/core.hpp>
#include <stdexcept>

namespace {

using namespace fuzzyfd;

void require(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

bool is_gasket(const Result& result) {
  return std::abs(result.dimension.value_or(0) - std::log2(3.0)) < 1e-9;
}

void measure_in_every_way(const Image& gasket) {
  require(is_gasket(fuzzy(gasket)), "fuzzy");
  const BoxOptions options{{127, Polarity::bright, Reduction::none}, {1, 2, 4}, Origin::corner, 1};
  require(is_gasket(box(gasket, options, {.threads = 1})), "box");
  require(is_gasket(lattice(gasket)), "lattice");
  require(is_gasket(multifractal(gasket, {.sizes = {2, 4, 8}})), "multifractal");
  require(is_gasket(measure({gasket.values, cv::Mat()}, "box", {{"sizes", "2,4,8"}})), "measure");

  Image shape(cv::Mat::zeros(gasket.values.size(), CV_8U), gasket.values);
  shape.silhouette = true;
  require(is_gasket(box(shape, {.sizes = {1, 2, 4}})), "silhouette");

  const std::int64_t corner[] = {0, 0};
  const TiledImage tiled{
      {gasket.values.rows, gasket.values.cols}, CV_8U, {}, [&](const std::string& ask) {
        return count_tile(ask, gasket, corner);
      }};
  require(is_gasket(measure_tiled(tiled, "fuzzy")), "tiles");

  const auto [map, used, doubts] = local_map(cv::Mat(9, 9, CV_8U, cv::Scalar(7)), "fuzzy");
  require(std::abs(map.at<float>(4, 4) - 2) < 1e-6 && used.contains("window"), "map");
  require(signature(gasket).features.size() == signature_names().size(), "signature");
  const Result surface = variogram(brownian_surface(256, 0.5, 1));
  require(std::abs(surface.dimension.value_or(0) - 2.5) < 0.05, "variogram");
}

void use_records(const Image& gasket) {
  Result result = box(gasket, {.sizes = {2, 4, 4096}});
  std::vector<std::string>& warnings = result.warnings;
  require(!warnings.empty(), "the warning of large boxes");
  warnings.emplace_back("the user's own remark");
  const Json record = to_record(result);
  require(record["warnings"].back() == "the user's own remark", "warnings");
  require(record["version"] == version() && record["file"].is_null(), "record");
  require(measure(gasket, "box", to_parameters(record["parameters"])).counts == result.counts,
          "parameters");
}

void use_systems() {
  require(is_gasket(exact_dimension(make_system("gasket"))), "exact");
  require(is_gasket(measure_system("gasket", "escape", {{"size", 64}})), "escape");
  require(cv::countNonZero(generate("carpet", {{"size", 27}}).image) == 512, "generate");
  const auto [points, remarks] = parse_points(decode_text("x,y\n0,0\n3,4\n"));
  const double radii[] = {4, 6};
  require(count_close_pairs(points, radii) == std::vector<std::uint64_t>{0, 1}, "pairs");
}

void write_and_read(const Image& gasket) {
  const std::filesystem::path path = "compat_cpp.tif";
  io::write_image(path, gasket.values, {{0.5, 0.5}, "mm"});
  io::Reader reader = io::open(path, {io::parse_channel("green"), 1 << 24});
  const auto& [sides, unit] = reader.info().spacing;
  require(sides[0] == 0.5 && unit == "mm" && reader.info().volumes() == 1, "spacing");
  require(is_gasket(fuzzy(reader.read_window(0, {0, 0, gasket.values.cols, gasket.values.rows}))),
          "window");
  require(!io::read_slice_position(path), "position");
  const std::filesystem::path twice[] = {path, path};
  const auto [volume, remarks] = io::read_series(twice, {{io::Channel::Kind::luma}});
  require(volume.values.size[0] == 2, "series");
  std::filesystem::remove(path);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  const Image gasket = io::open(argv[1]).read_slice(0);
  measure_in_every_way(gasket);
  use_records(gasket);
  use_systems();
  write_and_read(gasket);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
