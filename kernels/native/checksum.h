// The CRC of POSIX cksum, which frame files use. Bytes are a polynomial over two elements, first bit highest.
#pragma once

#include "simd.h"

constexpr uint32_t POLYNOMIAL = 0x04c11db7;
constexpr size_t FOLDED = 64;

/** The remainder of x^exponent. */
constexpr uint32_t remainderOf(size_t exponent) {
  uint32_t remainder = 1;
  for (; exponent > 0; exponent--) remainder = (remainder << 1U) ^ (remainder >> 31U ? POLYNOMIAL : 0);
  return remainder;
}

#if defined(__PCLMUL__)
/** Shortens `blocks` times `FOLDED` bytes, which follow a `remainder`, to `FOLDED` bytes that leave the same one. */
inline void fold(uint32_t remainder, const uint8_t* bytes, size_t blocks, uint8_t* folded) {
  constexpr uint32_t FAR = remainderOf(8 * FOLDED + 64);
  constexpr uint32_t NEAR = remainderOf(8 * FOLDED);
  const __m128i shifts = _mm_set_epi64x(FAR, NEAR);
  const __m128i bigEndian = _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const auto word = [=](size_t at) {
    return _mm_shuffle_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes) + at), bigEndian);
  };
  __m128i held[4] = {word(0) ^ _mm_set_epi32(static_cast<int>(remainder), 0, 0, 0), word(1), word(2), word(3)};
  for (size_t block = 1; block < blocks; block++) {
    for (size_t at = 0; at < 4; at++) {
      held[at] = _mm_clmulepi64_si128(held[at], shifts, 0) ^ _mm_clmulepi64_si128(held[at], shifts, 0x11) ^
                 word(4 * block + at);
    }
  }
  for (size_t at = 0; at < 4; at++) {
    _mm_storeu_si128(reinterpret_cast<__m128i*>(folded) + at, _mm_shuffle_epi8(held[at], bigEndian));
  }
}
#endif
