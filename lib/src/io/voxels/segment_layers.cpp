#include "io/voxels/segment_layers.hpp"

#include <opencv2/core.hpp>
#include <set>

namespace fuzzyfd::io {
namespace {

/// The segments of one depth follow one another, so that the file is read once.
class SegmentLayers : public Decoder {
 public:
  SegmentLayers(std::unique_ptr<Decoder> layers, std::vector<LayerSegment> list)
      : Decoder(*layers), layers_(std::move(layers)), list_(std::move(list)) {
    const int count = static_cast<int>(list_.size()), depth = info.slices_per_volume;
    check_slice_count(static_cast<double>(count) * depth);
    std::set<double> values;
    for (const auto& [layer, value] : list_) {
      if (layer >= info.volumes()) throw_damaged("a segment lies in a layer that is not there");
      if (value >= 1 && value <= UINT16_MAX) values.insert(*value);
    }
    keeps_values_ = values.size() == list_.size();
    segments = true;
    info.slices = count * depth;
    info.block = {};
    volumes = {};
    for (int i = 0; i < info.slices; ++i) volumes.order.push_back(i % depth * count + i / depth);
  }

  Image decode(int slice) override {
    const std::size_t index = slice % list_.size();
    const auto& [layer, value] = list_[index];
    const cv::Mat labels =
        layers_->decode(static_cast<int>(layer) * info.slices_per_volume + depth_of(slice)).values;
    if (labels.channels() > 1) throw_damaged("its segments are stored as colours");
    const double number = keeps_values_ ? value.value_or(0) : static_cast<double>(index + 1);
    cv::Mat numbers;
    cv::Mat(value ? labels == *value : labels != 0)
        .convertTo(numbers, number < 256 ? CV_8U : CV_16U, number / 255);
    return numbers;
  }

  [[nodiscard]] std::optional<SlicePlace> place(int slice) const override {
    return layers_->place(depth_of(slice));
  }

 private:
  [[nodiscard]] int depth_of(int slice) const { return slice / static_cast<int>(list_.size()); }

  std::unique_ptr<Decoder> layers_;
  std::vector<LayerSegment> list_;
  bool keeps_values_ = false;
};

}  // namespace

std::unique_ptr<Decoder> layers_as_segments(std::unique_ptr<Decoder> layers,
                                            std::vector<LayerSegment> segments) {
  if (segments.empty()) return layers;
  return std::make_unique<SegmentLayers>(std::move(layers), std::move(segments));
}

}  // namespace fuzzyfd::io
