// Picks a decoder from the first bytes of a file. The name matters only when they mean nothing:
// it then tells a damaged image from a stray file.

#include <algorithm>
#include <array>
#include <cctype>

#include "fuzzyfd/text.hpp"
#include "io/decoder.hpp"

namespace fuzzyfd::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t dicom_preamble_size = 128;

struct Signature {
  std::string_view bytes;
  std::unique_ptr<Decoder> (*open)(File, const ReadOptions&);
};

constexpr std::array<Signature, 8> signatures{{{"\x89PNG", open_png},
                                               {"\xff\xd8\xff", open_jpeg},
                                               {"II*\0"sv, open_tiff},
                                               {"MM\0*"sv, open_tiff},
                                               {"II+\0"sv, open_tiff},
                                               {"MM\0+"sv, open_tiff},
                                               {"GIF87a", open_gif},
                                               {"GIF89a", open_gif}}};

struct ForeignFormat {
  std::size_t offset;
  std::string_view bytes;
  std::string_view name;
};

constexpr std::array<ForeignFormat, 10> foreign_formats{{{8, "WEBP", "WebP"},
                                                         {4, "jP  ", "JPEG 2000"},
                                                         {4, "ftypheic", "HEIC"},
                                                         {4, "ftypavif", "AVIF"},
                                                         {0, "v/1\x01", "OpenEXR"},
                                                         {0, "NRRD0", "NRRD"},
                                                         {0, "ZISRAWFILE", "CZI"},
                                                         {0, "\xda\xce\xbe\x0a", "ND2"},
                                                         {0, "SIMPLE  =", "FITS"},
                                                         {0, "8BPS", "Photoshop"}}};

/// Whether the whole file is the beginning of a signature, or of a DICOM preamble, most of which
/// open with zeros.
bool ends_inside_signature(Bytes content) {
  const std::string_view text = as_text(content);
  if (text.size() < dicom_preamble_size + 4 && text.find_first_not_of('\0') >= 16) {
    return true;
  }
  return std::ranges::any_of(signatures,
                             [&](const Signature& known) { return known.bytes.starts_with(text); });
}

[[noreturn]] void refuse_content(Bytes start, const std::filesystem::path& path) {
  if (has_text_at(start, 0, "\0\x05\x16\x07"sv) || path.filename().string().starts_with("._")) {
    throw NotAnImage("not an image: a macOS resource file");
  }
  if (ends_inside_signature(start)) throw_truncated();
  const std::string readable = "PNG, TIFF, JPEG, GIF, BMP, PNM, NIfTI or DICOM";
  const bool named_as_image = has_image_extension(path);
  for (const ForeignFormat& format : foreign_formats) {
    if (!has_text_at(start, format.offset, format.bytes)) continue;
    const std::string message =
        "not supported: the " + std::string(format.name) + " format; convert it to TIFF or PNG";
    if (named_as_image) throw InputError(message);
    throw NotAnImage(message);
  }
  if (named_as_image) {
    throw InputError("the file is damaged, truncated or not an image: it does not start as " +
                     readable);
  }
  throw NotAnImage("not an image: the content is not " + readable);
}

}  // namespace

bool has_image_extension(const std::filesystem::path& path) {
  const std::string name = lower_case(path.filename());
  constexpr std::array extensions{".png", ".jpg", ".jpeg", ".jpe",   ".tif",   ".tiff", ".btf",
                                  ".gif", ".bmp", ".pbm",  ".pgm",   ".ppm",   ".pnm",  ".pam",
                                  ".dcm", ".ima", ".nii",  ".dicom", ".nii.gz"};
  return std::ranges::any_of(extensions, [&](const char* end) { return name.ends_with(end); });
}

std::unique_ptr<Decoder> open_decoder(const std::filesystem::path& path,
                                      const ReadOptions& options) {
  File file(path);
  std::array<std::uint8_t, 1024> buffer;
  const auto start = std::span(buffer).first(std::min<std::uint64_t>(buffer.size(), file.size()));
  file.read(0, start);

  // DICOM comes first, since its preamble may hold a TIFF header.
  if (has_text_at(start, dicom_preamble_size, "DICM")) return open_dicom(std::move(file), options);
  for (const Signature& signature : signatures) {
    if (has_text_at(start, 0, signature.bytes)) return signature.open(std::move(file), options);
  }
  if (starts_like_bmp(start)) return open_bmp(std::move(file), options);
  if (starts_like_pnm(start)) return open_pnm(std::move(file), options);
  if (starts_like_nifti(start, file)) return open_nifti(file, path, options);
  if (starts_like_bare_dicom(start)) return open_dicom(std::move(file), options);
  refuse_content(start, path);
}

}  // namespace fuzzyfd::io
