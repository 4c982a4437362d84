// Numbers of about 156 bits, as the sum of three doubles.
#pragma once

#include "paths/double_double.hpp"

namespace fewnomial {

// high + low + tail, each about 2^-53 of the one before at most. A sum is off by less than 2^-154 of its
// operands' sizes, and a product by less than 2^-152 of its own.
struct TripleDouble {
  Lanes high{}, low{}, tail{};
};

// Exactly a + b + c. If a and b cancel, their sum is exact, and the second pass orders what is left.
FEWNOMIAL_INLINE TripleDouble renormalised(Lanes a, Lanes b, Lanes c) {
  const DoubleDouble lower = exact_sum(b, c), upper = exact_sum(a, lower.high);
  const DoubleDouble middle = exact_sum(upper.low, lower.low), top = exact_sum(upper.high, middle.high);
  const DoubleDouble rest = exact_sum(top.low, middle.low);
  return {top.high, rest.high, rest.low};
}

FEWNOMIAL_INLINE TripleDouble operator-(const TripleDouble& a) { return {-a.high, -a.low, -a.tail}; }

FEWNOMIAL_INLINE TripleDouble operator+(const TripleDouble& a, const TripleDouble& b) {
  const DoubleDouble highs = exact_sum(a.high, b.high), lows = exact_sum(a.low, b.low);
  const DoubleDouble middle = exact_sum(highs.low, lows.high);
  return renormalised(highs.high, middle.high, (middle.low + lows.low) + (a.tail + b.tail));
}

FEWNOMIAL_INLINE TripleDouble operator*(const TripleDouble& a, const TripleDouble& b) {
  const DoubleDouble top = exact_product(a.high, b.high);
  const DoubleDouble left = exact_product(a.high, b.low), right = exact_product(a.low, b.high);
  const DoubleDouble cross = exact_sum(left.high, right.high), middle = exact_sum(top.low, cross.high);
  const Lanes errors = (left.low + right.low) + (cross.low + middle.low);
  return renormalised(top.high, middle.high,
                      fused(a.high, b.tail, fused(a.tail, b.high, fused(a.low, b.low, errors))));
}

FEWNOMIAL_INLINE TripleDouble fused(const TripleDouble& a, const TripleDouble& b, const TripleDouble& c) {
  return c + a * b;
}

FEWNOMIAL_INLINE TripleDouble operator-(const TripleDouble& a, const TripleDouble& b) { return a + -b; }

FEWNOMIAL_INLINE TripleDouble choose(Mask m, const TripleDouble& a, const TripleDouble& b) {
  return {choose(m, a.high, b.high), choose(m, a.low, b.low), choose(m, a.tail, b.tail)};
}

FEWNOMIAL_INLINE TripleDouble reciprocal(const TripleDouble& a) {
  const DoubleDouble rough = reciprocal(DoubleDouble{a.high, a.low});
  const TripleDouble guess{rough.high, rough.low};
  return fused(guess, fused(-a, guess, TripleDouble{splat(1)}), guess);
}

FEWNOMIAL_INLINE Lanes leading(const TripleDouble& a) { return a.high; }

}  // namespace fewnomial
