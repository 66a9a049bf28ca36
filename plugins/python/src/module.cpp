// fuzzyfd._core, which _core.pyi describes. Parameters and records cross as JSON text, so that a
// new method or key needs no code here.

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <nlohmann/json.hpp>
#include <opencv2/core.hpp>

#include "arrays.hpp"
#include "fuzzyfd/generate.hpp"
#include "fuzzyfd/json.hpp"
#include "fuzzyfd/map.hpp"
#include "fuzzyfd/signature.hpp"
#include "fuzzyfd/tiles.hpp"
#include "fuzzyfd/version.hpp"
#include "released.hpp"

namespace fuzzyfd::python {
namespace {

using Text = const std::string&;
using Indices = std::vector<std::int64_t>;
using ArrayAndRecord = std::pair<OutputArray, std::string>;

/// An image, and the arrays that own its pixels.
struct HeldImage {
  HeldImage(InputArray held_values, std::optional<InputArray> held_region,
            std::vector<double> sides, std::string unit, bool silhouette)
      : values(std::move(held_values)),
        region(std::move(held_region)),
        image(view_of(values), region ? view_of(*region) : cv::Mat()) {
    image.spacing = {std::move(sides), std::move(unit)};
    image.silhouette = silhouette;
  }

  InputArray values;
  std::optional<InputArray> region;
  Image image;
};

std::string text_of(Json json) {
  reword_record(json, Wording::keywords);
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Parameters parameters_of(Text json) { return to_parameters(Json::parse(json)); }

nb::bytes bytes_of(Text bytes) { return nb::bytes(bytes.data(), bytes.size()); }

std::string_view view_of_bytes(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

std::string tables() {
  const auto records = [](const auto& table) {
    Json rows = Json::array();
    for (const Description& row : table) rows.push_back(to_record(row));
    return rows;
  };
  return text_of({{"measure", records(methods())},
                  {"map", records(map_methods())},
                  {"signature", records(std::span(&signature_description(), 1))},
                  {"generate", records(generators())}});
}

void check_parameters(Text table, Text name, Text parameters) {
  const Description* row = &signature_description();
  if (table == "measure") row = &find_method(name);
  if (table == "map") row = &find_map_method(name);
  if (table == "generate") row = &find_generator(name);
  resolve(*row, parameters_of(parameters));
}

std::string measure_image(const HeldImage& held, Text method, Text parameters, int threads,
                          nb::handle progress) {
  return run_released(threads, progress, [&](const Execution& execution) {
    return text_of(to_record(measure(held.image, method, parameters_of(parameters), execution)));
  });
}

ArrayAndRecord map_image(const HeldImage& held, Text method, Text parameters, int threads,
                         nb::handle progress) {
  const LocalMap map = run_released(threads, progress, [&](const Execution& execution) {
    return local_map(held.image, method, parameters_of(parameters), execution);
  });
  return {array_of(map.values), text_of(to_record(method, map, MapSummary(map.values)))};
}

std::string sign_image(const HeldImage& held, Text parameters, int threads, nb::handle progress) {
  const Signature found = run_released(threads, progress, [&](const Execution& execution) {
    return signature(held.image, parameters_of(parameters), execution);
  });
  return text_of(to_record(found));
}

/// Colour comes as RGB.
ArrayAndRecord generate_image(Text name, Text parameters, int threads, nb::handle progress) {
  const Generated made = run_released(threads, progress, [&](const Execution& execution) {
    Generated drawn = generate(name, parameters_of(parameters), execution);
    if (drawn.image.channels() == 3) {
      for (auto& pixel : cv::Mat_<cv::Vec3b>(drawn.image)) std::swap(pixel[0], pixel[2]);
    }
    return drawn;
  });
  return {array_of(made.image), text_of(to_record(made))};
}

void make_tiled(TiledImage* place, Indices shape, const InputArray& sample,
                std::vector<double> sides, std::string unit, nb::callable ask) {
  const auto ask_python = [ask = std::move(ask)](Text question) {
    const nb::gil_scoped_acquire held;
    return std::string(view_of_bytes(nb::cast<nb::bytes>(ask(bytes_of(question)))));
  };
  new (place) TiledImage{
      std::move(shape), depth_of(sample), {std::move(sides), std::move(unit)}, ask_python};
}

std::string measure_tiles(const TiledImage& image, Text method, Text parameters,
                          nb::handle progress) {
  return run_released(1, progress, [&](const Execution& execution) {
    return text_of(to_record(measure_tiled(image, method, parameters_of(parameters), execution)));
  });
}

std::string fix_map_parameters(const TiledImage& image, Text method, Text parameters,
                               nb::handle progress) {
  return run_released(1, progress, [&](const Execution& execution) {
    return text_of(to_record(
        fix_parameters(image, find_map_method(method), parameters_of(parameters), execution)));
  });
}

nb::bytes count_one_tile(const nb::bytes& question, const HeldImage& tile, const Indices& offset) {
  const std::string_view asked = view_of_bytes(question);
  return bytes_of(run_released(1, nb::none(), [&](const Execution& execution) {
    return count_tile(asked, tile.image, offset, execution);
  }));
}

nb::bytes add_tile_counts(const nb::bytes& question, const nb::bytes& one, const nb::bytes& other) {
  const std::array bytes = {view_of_bytes(question), view_of_bytes(one), view_of_bytes(other)};
  return bytes_of(run_released(
      1, nb::none(), [&](const Execution&) { return add_counts(bytes[0], bytes[1], bytes[2]); }));
}

void raise_as(const char* name, const std::exception& error) {
  PyErr_SetString(nb::module_::import_("fuzzyfd._errors").attr(name).ptr(),
                  reword(error.what(), Wording::keywords).c_str());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const UsageError& error) {
    raise_as("UsageError", error);
  } catch (const InputError& error) {
    raise_as("InputError", error);
  } catch (const Error& error) {
    raise_as("Error", error);
  } catch (const cv::Exception& error) {
    if (error.code != cv::Error::StsNoMem) throw;
    PyErr_NoMemory();
  }
}

void define(nb::module_& module) {
  const auto given = nb::arg();
  const auto or_none = nb::arg().none();
  nb::register_exception_translator(translate);
  nb::class_<HeldImage>(module, "Image")
      .def(
          nb::init<InputArray, std::optional<InputArray>, std::vector<double>, std::string, bool>(),
          given, or_none, given, given, given);
  nb::class_<TiledImage>(module, "TiledImage").def("__init__", make_tiled);

  module.def("version", version);
  module.def("tables", tables);
  module.def("check_parameters", check_parameters);
  module.def("measure", measure_image, given, given, given, given, or_none);
  module.def("local_map", map_image, given, given, given, given, or_none);
  module.def("signature", sign_image, given, given, given, or_none);
  module.def("generate", generate_image, given, given, given, or_none);
  module.def("can_measure_tiled", [](Text method, Text parameters) {
    return can_measure_tiled(method, parameters_of(parameters));
  });
  module.def("measure_tiled", measure_tiles, given, given, given, or_none);
  module.def("fix_map_parameters", fix_map_parameters, given, given, given, or_none);
  module.def("count_tile", count_one_tile);
  module.def("add_counts", add_tile_counts);
}

}  // namespace
}  // namespace fuzzyfd::python

NB_MODULE(_core, module) { fuzzyfd::python::define(module); }
