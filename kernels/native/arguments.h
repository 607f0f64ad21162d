// The boundary with JavaScript. Every array comes in with its length, and every length is checked before a kernel runs.
#pragma once

#include <node_api.h>

#include <stdexcept>

#include "simd.h"

inline void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

template <class Value>
struct Span {
  Value* data;
  size_t size;
};

using Doubles = Span<double>;

/** A typed array of any type. */
struct Array {
  napi_typedarray_type type;
  void* data;
  size_t size;
};

/** The arguments of one call, which are taken in order. */
class Arguments {
 public:
  Arguments(napi_env env, napi_callback_info info) : env(env) {
    size_t count = MOST;
    napi_get_cb_info(env, info, &count, values, nullptr, nullptr);
  }

  double number() {
    double value = 0;
    require(napi_get_value_double(env, next(), &value) == napi_ok, "A number is expected.");
    return value;
  }

  size_t count(uint32_t most = INT32_MAX) {
    const double value = number();
    require(value >= 0 && value <= most && value == std::floor(value), "A count is expected.");
    return static_cast<size_t>(value);
  }

  template <class Value>
  Span<Value> span(napi_typedarray_type type) {
    return typed<Value>(arrayOf(next()), type);
  }

  /** A Float64Array of `least` values or more. */
  Doubles doubles(size_t least = 0) { return doublesOf(arrayOf(next()), least); }

  std::vector<Array> arrays() {
    napi_value list = next();
    uint32_t length = 0;
    require(napi_get_array_length(env, list, &length) == napi_ok, "A list is expected.");
    std::vector<Array> found(length);
    for (uint32_t at = 0; at < length; at++) {
      napi_value item = nullptr;
      napi_get_element(env, list, at, &item);
      found[at] = arrayOf(item);
    }
    return found;
  }

  /** A list of Float64Arrays, each of `least` values or more. */
  std::vector<Doubles> rows(size_t least = 0) {
    std::vector<Doubles> found;
    for (const Array& array : arrays()) found.push_back(doublesOf(array, least));
    return found;
  }

 private:
  static constexpr size_t MOST = 8;
  napi_env env;
  napi_value values[MOST] = {};
  size_t taken = 0;

  napi_value next() { return values[taken++]; }

  Array arrayOf(napi_value value) const {
    Array array{};
    const napi_status status =
        napi_get_typedarray_info(env, value, &array.type, &array.size, &array.data, nullptr, nullptr);
    require(status == napi_ok, "A typed array is expected.");
    return array;
  }

  template <class Value>
  static Span<Value> typed(const Array& array, napi_typedarray_type type) {
    require(array.type == type, "An array is of the wrong type.");
    return {static_cast<Value*>(array.data), array.size};
  }

  static Doubles doublesOf(const Array& array, size_t least) {
    require(array.size >= least, "An array is too short.");
    return typed<double>(array, napi_float64_array);
  }
};
