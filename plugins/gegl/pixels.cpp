#include "pixels.hpp"

#include <algorithm>
#include <array>
#include <string>

namespace fuzzyfd::gegl {
namespace {

struct SampleType {
  std::int32_t type;
  const char* name;
};

/// The last serves for any other.
constexpr std::array<SampleType, 5> sample_types{{{FUZZYFD_UINT8, "u8"},
                                                  {FUZZYFD_UINT16, "u16"},
                                                  {FUZZYFD_UINT32, "u32"},
                                                  {FUZZYFD_FLOAT64, "double"},
                                                  {FUZZYFD_FLOAT32, "float"}}};

/// What babl writes after a component's letter for the format's transfer curve.
std::string curve_mark(const Babl* format) {
  if (format == nullptr || babl_format_is_palette(format)) return "'";
  const BablModelFlag flags = babl_get_model_flags(format);
  if (flags & BABL_MODEL_FLAG_LINEAR) return "";
  return flags & BABL_MODEL_FLAG_PERCEPTUAL ? "~" : "'";
}

const Babl* format_like(const Babl* like, const std::string& encoding) {
  const bool has_own_space = like && !(babl_get_model_flags(like) & BABL_MODEL_FLAG_CMYK);
  return babl_format_with_space(encoding.c_str(),
                                has_own_space ? babl_format_get_space(like) : nullptr);
}

}  // namespace

const Babl* gray_format(const Babl* like, const char* type) {
  return format_like(like, std::string("Y").append(curve_mark(like)).append(" ").append(type));
}

LayerPixels::LayerPixels(GeglBuffer* buffer, const GeglRectangle& area) {
  const Babl* stored = gegl_buffer_get_format(buffer);
  const auto& [type, name] =
      *std::find_if(sample_types.begin(), sample_types.end() - 1, [&](const SampleType& known) {
        return babl_format_get_type(stored, 0) == babl_type(known.name);
      });
  const std::string mark = curve_mark(stored);
  const bool gray = babl_get_model_flags(stored) & BABL_MODEL_FLAG_GRAY;
  const std::string colours = gray ? 'Y' + mark : 'R' + mark + 'G' + mark + 'B' + mark;
  const Babl* format =
      format_like(stored, colours + (babl_format_has_alpha(stored) ? "A " : " ") + name);
  bytes_.resize(static_cast<std::size_t>(area.width) * area.height *
                babl_format_get_bytes_per_pixel(format));
  gegl_buffer_get(buffer, &area, 1, format, bytes_.data(), GEGL_AUTO_ROWSTRIDE, GEGL_ABYSS_NONE);
  image_ = {.struct_size = sizeof(fuzzyfd_image),
            .pixels = bytes_.data(),
            .type = type,
            .width = area.width,
            .height = area.height,
            .samples = babl_format_get_n_components(format)};
}

}  // namespace fuzzyfd::gegl
