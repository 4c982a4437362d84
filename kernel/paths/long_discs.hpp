// Discs whose centres are sums of five doubles, for the residuals of triple-doubles.
//
// Every operation on the parts is exact, and whatever doesn't fit into them is added to the radius. So the
// enclosure holds however the parts are ordered, and only its width depends on that.
#pragma once

#include "paths/discs.hpp"

namespace fewnomial {

struct Long {
  static constexpr int kParts = 5;
  Lanes parts[kParts]{};

  Lanes size() const {
    Lanes sum{};
    for (const Lanes& part : parts) sum += magnitude(part);
    return sum;
  }

  // Adds x from this part down, and gives the size of what is left over.
  FEWNOMIAL_INLINE Lanes add(Lanes x, int first) {
    for (int k = first; k < kParts; ++k) {
      const DoubleDouble sum = exact_sum(parts[k], x);
      parts[k] = sum.high, x = sum.low;
    }
    return magnitude(x);
  }

  __attribute__((noinline)) Lanes add_product(const Long& a, const Long& b, double sign) {
    Lanes lost{};
    for (int i = 0; i < kParts; ++i)
      for (int j = 0; j < kParts; ++j) {
        if (i + j >= kParts) {
          lost += magnitude(a.parts[i] * b.parts[j]);
          continue;
        }
        const DoubleDouble product = exact_product(sign * a.parts[i], b.parts[j]);
        lost += add(product.high, i + j) + add(product.low, i + j + 1);
      }
    return lost;
  }

  // The same sum with the large parts first. Each pass makes up for the cancellation of one part.
  void order() {
    for (int pass = 1; pass < kParts; ++pass)
      for (int k = kParts - 1; k > 0; --k) {
        const DoubleDouble sum = exact_sum(parts[k - 1], parts[k]);
        parts[k - 1] = sum.high, parts[k] = sum.low;
      }
  }
};

template <>
struct Disc<Long> {
  Long re, im;
  Lanes radius{}, scale{};

  Lanes size() const { return re.size() + im.size(); }
};

template <>
struct Sum<Disc<Long>> {
  using Value = Disc<Long>;
  static constexpr int kParts = Long::kParts;
  // Bounds the relative error of a constant in five parts.
  static constexpr double kConstantError = 0x1p-260;
  Value sum;

  template <bool First, bool IsReal = false>
  void add_product(const Value& a, const Value& b) {
    Lanes lost = sum.re.add_product(a.re, b.re, 1) + sum.im.add_product(a.re, b.im, 1);
    if constexpr (!IsReal) lost += sum.re.add_product(a.im, b.im, -1) + sum.im.add_product(a.im, b.re, 1);
    sum.radius += lost + a.size() * b.radius + a.radius * (b.size() + b.radius);
    sum.scale = fused(a.scale, b.scale, sum.scale);
  }
  template <bool First, bool IsReal>
  void add_multiple(const Constant<kParts>& c, const Value& b) {
    Value a;
    for (int k = 0; k < kParts; ++k) a.re.parts[k] = splat(c.re[k]), a.im.parts[k] = splat(c.im[k]);
    a.scale = a.size();
    a.radius = a.scale * kConstantError + kUnderflow;
    add_product<First, IsReal>(a, b);
  }
  Value total(int terms) {
    sum.re.order(), sum.im.order();
    sum.radius = rounded_up(sum.radius, terms + 64);
    return sum;
  }
  static Value one() { return {{{splat(1)}}, {}, Lanes{}, splat(1)}; }
};

// An output as a disc whose centre is a triple-double.
inline Disc<TripleDouble> narrowed(const Disc<Long>& value) {
  Lanes radius = value.radius;
  const auto part = [&](const Long& x) {
    radius += magnitude(x.parts[3]) + magnitude(x.parts[4]);
    return renormalised(x.parts[0], x.parts[1], x.parts[2]);
  };
  const Complex<TripleDouble> centre{part(value.re), part(value.im)};
  return {centre, rounded_up(radius, 4), value.scale};
}

}  // namespace fewnomial
