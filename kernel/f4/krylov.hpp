// The values of a functional on the powers of one variable, from that variable's multiplication matrix alone.
// See Faugère and Mou, "Sparse FGLM algorithms".
#pragma once

#include "f4/engine.hpp"

namespace fewnomial::f4 {

// The ring has `size` standard monomials, and `functional` has a value for each. An element of the ring is
// given by the number of a standard monomial, or by `size` plus the row of its normal form in `forms`.
// `products` has the variable t times each standard monomial. For k = 0, ..., 2 size - 1 this gives the
// values at t^k times each of `probes`.
inline std::vector<u32> krylov_values(const In<u32, 1>& products, const In<u32, 1>& probes,
                                      const In<u32, 2>& forms, std::vector<u32> functional,
                                      const Field& field, Meter& meter) {
  const size_t size = products.size();
  require(forms.shape(1) == size && functional.size() == size,
          "there is an entry for each standard monomial");
  for (const auto* elements : {&products, &probes})
    for (size_t k = 0; k < elements->size(); ++k)
      require(elements->data()[k] < size + forms.shape(0), "an element is out of range");
  const auto value = [&](size_t element) {
    return element < size ? functional[element]
                          : field.dot(functional.data(), forms.data() + (element - size) * size, size);
  };
  std::vector<u32> next(size), values;
  for (size_t k = 0; k < 2 * size; ++k) {
    for (size_t v = 0; v < probes.size(); ++v) values.push_back(value(probes.data()[v]));
    meter.charge(size + size * forms.shape(0) / 4);
    for (size_t j = 0; j < size; ++j) next[j] = value(products.data()[j]);
    functional.swap(next);
  }
  return values;
}

}  // namespace fewnomial::f4
