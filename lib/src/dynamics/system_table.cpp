// The built-in systems.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/random_stream.hpp"
#include "dynamics/attractor.hpp"
#include "dynamics/complex_map.hpp"
#include "dynamics/specs.hpp"
#include "parameters/lookup.hpp"
#include "points/table_cells.hpp"

namespace fuzzyfd {
namespace {

using detail::value_of;
using NumberList = std::vector<double>;
using SystemRule = decltype(System::rule);

constexpr double one_third = 1.0 / 3;

/// (x, y) -> (ax + by + e, cx + dy + f)
AffineMap plane_map(double a, double b, double c, double d, double e, double f) {
  return {{a, b, 0, c, d, 0, 0, 0, 0}, {e, f, 0}};
}

AffineMap shrink_to(double ratio, double x, double y) {
  return plane_map(ratio, 0, 0, ratio, x, y);
}

/// The cells of a grid of thirds that lie in the middle along `least` to `most` of the axes.
Ifs grid_of_thirds(int dimensions, int least, int most) {
  Ifs ifs{dimensions};
  for (int cell = 0; cell < (dimensions == 2 ? 9 : 27); ++cell) {
    const cv::Vec3i place(cell % 3, cell / 3 % 3, cell / 9);
    const auto middles = std::ranges::count(place.val, 1);
    if (middles < least || middles > most) continue;
    ifs.maps.push_back({cv::Matx33d::eye() * one_third, cv::Vec3d(place) * one_third});
  }
  return ifs;
}

Ifs koch_curve() {
  const double cosine = 1.0 / 6, sine = std::numbers::sqrt3 / 6;
  return {2,
          {shrink_to(one_third, 0, 0), plane_map(cosine, -sine, sine, cosine, one_third, 0),
           plane_map(cosine, sine, -sine, cosine, 0.5, sine), shrink_to(one_third, 2.0 / 3, 0)}};
}

int whole_parameter(const Parameters& given, const char* name) {
  return static_cast<int>(value_of<std::int64_t>(given, name).value());
}

/// Maps with numbers from -1 to 1, kept if they contract and take the unit square into itself.
SystemRule random_ifs(const Parameters& given) {
  detail::RandomStream random(value_of<std::int64_t>(given, "seed").value());
  Ifs ifs;
  while (std::ssize(ifs.maps) < whole_parameter(given, "maps")) {
    std::array<double, 6> numbers{};
    for (double& number : numbers) number = random.uniform(-1, 1);
    const auto [a, b, c, d, e, f] = numbers;
    const auto inside = [](double p, double q, double offset) {
      return std::min(p, 0.0) + std::min(q, 0.0) + offset >= 0 &&
             std::max(p, 0.0) + std::max(q, 0.0) + offset <= 1;
    };
    const double ratio = (std::hypot(a + d, b - c) + std::hypot(a - d, b + c)) / 2;
    if (inside(a, b, e) && inside(c, d, f) && ratio < 0.9) {
      ifs.maps.push_back(plane_map(a, b, c, d, e, f));
    }
  }
  return ifs;
}

SystemRule polygon_game(const Parameters& given) {
  NumberList corners = detail::numbers_of(given, "vertices");
  double touching = 0.5;
  if (corners.empty()) {
    const int sides = whole_parameter(given, "sides");
    const double turn = 2 * std::numbers::pi / sides;
    for (int i = 0; i < sides; ++i) {
      // The first side is level, at the bottom.
      corners.insert(corners.end(), {std::sin((i - 0.5) * turn), -std::cos((i - 0.5) * turn)});
    }
    double reach = 1;
    for (int k = 1; k <= sides / 4; ++k) reach += std::cos(k * turn);
    touching = 0.5 / reach;
  }
  const std::size_t count = corners.size() / 2;
  if (corners.size() % 2 != 0 || count < 2) {
    throw UsageError("'vertices' needs an x and a y for each of at least two vertices");
  }
  const auto shared = value_of<NumberList>(given, "ratios");
  const auto each = value_of<NumberList>(given, "vertex-ratios");
  if (each && (shared || each->size() != count)) {
    throw UsageError(fmt::format(
        "'vertex-ratios' replaces 'ratios', and needs one number for each of the {} vertices",
        count));
  }
  Ifs ifs;
  for (std::size_t i = 0; i < count; ++i) {
    for (const double r : each ? NumberList{(*each)[i]} : shared.value_or(NumberList{touching})) {
      ifs.maps.push_back(shrink_to(r, (1 - r) * corners[2 * i], (1 - r) * corners[2 * i + 1]));
    }
    if (ifs.maps.size() > detail::greatest_map_count) {
      throw UsageError(
          fmt::format("vertices times ratios must not pass {}", detail::greatest_map_count));
    }
  }
  return ifs;
}

/// "-0.1+0.6557i", with i or j, or "-0.1,0.6557".
std::complex<double> parse_complex(const std::string& given) {
  std::string text = given;
  std::erase_if(text, [](char c) { return c == ' ' || c == '(' || c == ')'; });
  std::string real = text, imaginary = "0";
  if (text.ends_with('i') || text.ends_with('j')) {
    text.pop_back();
    std::size_t sign = text.find_last_of("+-");
    if (sign != text.npos && sign > 0 && (text[sign - 1] == 'e' || text[sign - 1] == 'E')) {
      sign = text.find_last_of("+-", sign - 1);
    }
    if (sign == text.npos) sign = 0;
    real = sign == 0 ? "0" : text.substr(0, sign);
    imaginary = text.substr(sign);
    if (imaginary.empty() || imaginary == "+" || imaginary == "-") imaginary += '1';
  } else if (const std::size_t comma = text.find(','); comma != text.npos) {
    real = text.substr(0, comma);
    imaginary = text.substr(comma + 1);
  }
  const auto x = detail::read_number(real, '.'), y = detail::read_number(imaginary, '.');
  if (!x || !y || (real + imaginary).find(',') != std::string::npos) {
    throw UsageError(
        fmt::format("'c' must be a complex number such as -0.1+0.65i, not '{}'", given));
  }
  // Outside this, "-0,75" is far more likely a decimal comma than the pair it looks like.
  if (text.find(',') != text.npos && text.find('.') == text.npos && std::abs(*y) > 2) {
    throw UsageError(
        fmt::format("'c' needs a decimal point or an i: '{}' has two readings", given));
  }
  return {*x, *y};
}

NamedSystem windowed_row(Description description,
                         const std::function<SystemRule(const Parameters&)>& rule) {
  description.parameters.push_back(
      {"window", ParameterType::real_list,
       "The part to look at, as X0,X1,Y0,Y1 and in space Z0,Z1 (default: a square round the set)"});
  return {std::move(description), [rule](const Parameters& given) {
            System system{rule(given)};
            const NumberList bounds = detail::numbers_of(given, "window");
            if (bounds.size() % 2 != 0)
              throw UsageError("'window' needs two numbers for each axis");
            for (std::size_t i = 0; i < bounds.size(); i += 2) {
              system.window.push_back({bounds[i], bounds[i + 1]});
            }
            if (!bounds.empty()) window_of(system);
            return system;
          }};
}

void add_fixed_systems(std::vector<NamedSystem>& table) {
  const auto add = [&](const char* name, const char* summary, const char* source,
                       const SystemRule& rule) {
    table.push_back(windowed_row({name, summary, source}, [rule](const auto&) { return rule; }));
  };
  const char* correlation_paper = "Mohammed and Mohammed, on correlation dimension by escape time";
  add("gasket", "Sierpinski's triangle", correlation_paper,
      Ifs{2, {shrink_to(0.5, 0, 0.5), shrink_to(0.5, 0.5, 0), shrink_to(0.5, 0, 0)}});
  add("cantor", "Cantor's middle-thirds set, along y = 0", correlation_paper,
      Ifs{2, {shrink_to(one_third, 0, 0), shrink_to(one_third, 2.0 / 3, 0)}});
  add("five-squares", "Four quarter squares round a half one", correlation_paper,
      Ifs{2,
          {shrink_to(0.25, 0, 0), shrink_to(0.25, 0.75, 0), shrink_to(0.5, 0.25, 0.25),
           shrink_to(0.25, 0, 0.75), shrink_to(0.25, 0.75, 0.75)}});
  add("carpet", "Sierpinski's carpet", correlation_paper, grid_of_thirds(2, 0, 1));
  add("twin-affine", "Two mirrored affine maps that are not similarities", correlation_paper,
      Ifs{2,
          {plane_map(0.5, -0.375, 0.5, 0.375, 0.3125, 0.1875),
           plane_map(0.5, 0.375, -0.5, 0.375, 0.1875, 0.6875)}});
  add("tree", "Four corners with the ratios 1/2, 1/2, 1/3 and 1/4",
      "Mohammed, on the escape chaotic dimension",
      Ifs{2,
          {shrink_to(0.5, 0, 0), shrink_to(0.5, 0.5, 0), shrink_to(one_third, 0, 2.0 / 3),
           shrink_to(0.25, 0.75, 0.75)}});
  add("koch", "Koch's curve", "von Koch 1904", koch_curve());
  add("vicsek", "Vicsek's cross", "Vicsek 1983", grid_of_thirds(2, 1, 2));
  add("fern", "Barnsley's fern; its stem has no inverse, so it has no escape time",
      "Barnsley 1988, Fractals Everywhere",
      Ifs{2,
          {plane_map(0, 0, 0, 0.16, 0, 0), plane_map(0.85, 0.04, -0.04, 0.85, 0, 1.6),
           plane_map(0.2, -0.26, 0.23, 0.22, 0, 1.6), plane_map(-0.15, 0.28, 0.26, 0.24, 0, 0.44)},
          {0.01, 0.85, 0.07, 0.07}});
  add("spiral", "A spiral of spirals", "Reiter, Fractals, Visualization and J",
      Ifs{2,
          {shrink_to(0.2, 0.4, 0.8),
           plane_map(0.904498, -0.350404, 0.350404, 0.904498, 0.222953, -0.12745)}});
  add("menger", "Menger's sponge, a volume", "Menger 1926", grid_of_thirds(3, 0, 1));
  add("rabbit", "Douady's rabbit: the Julia set of c = -0.122561+0.744862i", "McMullen 1998",
      Julia{{-0.12256116687665, 0.74486176661974}});
}

std::vector<NamedSystem> make_systems() {
  std::vector<NamedSystem> table;
  add_fixed_systems(table);
  table.push_back(
      windowed_row({"julia",
                    "The Julia set of z^d + c",
                    "Julia 1918",
                    {{"c", ParameterType::text, "The constant, such as -0.1+0.6557i", "-1"},
                     detail::degree_spec()}},
                   [](const Parameters& given) {
                     return Julia{parse_complex(value_of<std::string>(given, "c").value()),
                                  whole_parameter(given, "degree")};
                   }));
  table.push_back(windowed_row(
      {"mandelbrot", "The Mandelbrot set of z^d + c", "Mandelbrot 1980", {detail::degree_spec()}},
      [](const Parameters& given) { return Mandelbrot{whole_parameter(given, "degree")}; }));
  table.push_back(windowed_row(
      {"polygon",
       "The chaos game on a polygon",
       "Barnsley 1988, Fractals Everywhere",
       {{"sides", ParameterType::integer, "Sides of a regular polygon", std::int64_t{3}, 3, 64},
        {"vertices", ParameterType::real_list, "Any polygon instead, as X,Y,X,Y...", {}, -1e9, 1e9},
        {"ratios", ParameterType::real_list,
         "The share of the way to a vertex that a move leaves; each vertex gets a map for each "
         "(default: the pieces touch, or 0.5 with vertices)",
         std::nullopt, 0.001, 0.999},
        {"vertex-ratios", ParameterType::real_list, "One ratio for each vertex instead",
         std::nullopt, 0.001, 0.999}}},
      polygon_game));
  table.push_back(
      windowed_row({"random-ifs",
                    "Random affine maps that take the unit square into itself",
                    "Reiter, Fractals, Visualization and J",
                    {{"maps", ParameterType::integer, "Number of maps", std::int64_t{6}, 2, 64},
                     detail::seed_spec()}},
                   random_ifs));
  table.push_back(windowed_row(
      {"ifs",
       "An iterated function system of your own",
       "Hutchinson 1981",
       {{"definition", ParameterType::text, "The text of a JSON or Fractint .ifs file"},
        {"entry", ParameterType::text, "Which system to take from a .ifs file of several"}}},
      [](const Parameters& given) {
        const auto text = value_of<std::string>(given, "definition");
        if (!text) throw UsageError("the system 'ifs' needs a 'definition'");
        return parse_ifs(*text, value_of<std::string>(given, "entry").value_or(""));
      }));
  table.push_back(
      {{"percolation",
        "The largest cluster of site percolation",
        "Stauffer and Aharony, Introduction to Percolation Theory",
        {detail::dimensions_spec(), detail::probability_spec(), detail::seed_spec()}},
       [](const Parameters& given) {
         return System{Percolation{
             whole_parameter(given, "dimensions"), value_of<double>(given, "probability"),
             static_cast<std::uint64_t>(value_of<std::int64_t>(given, "seed").value())}};
       }});
  table.push_back({{"identity", "The map that moves nothing, so that no point escapes",
                    "Al-Saidi, Mohammed and Ahmed 2014"},
                   [](const Parameters&) {
                     return System{PointMap{[](std::span<double>) {}}, {{0, 1}, {0, 1}}};
                   }});
  return table;
}

}  // namespace

std::span<const NamedSystem> systems() {
  static const std::vector<NamedSystem> table = make_systems();
  return table;
}

const NamedSystem& find_system(std::string_view name) {
  return detail::find_row(systems(), "system", name);
}

System make_system(std::string_view name, const Parameters& parameters) {
  const NamedSystem& row = find_system(name);
  return row.make(resolve(row, parameters));
}

}  // namespace fuzzyfd
