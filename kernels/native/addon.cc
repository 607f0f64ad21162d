// The Node-API add-on. It is built once for each instruction set, and `src/dsp/backend/native-addon.ts` loads the best
// that the processor has, and describes each function's arguments.
#include <dlfcn.h>
#include <sys/mman.h>

#include <map>
#include <memory>

#include "arguments.h"
#include "arithmetic.h"
#include "checksum.h"
#include "fft.h"
#include "filters.h"
#include "median.h"
#include "segments.h"
#include "splines.h"
#include "tiles.h"

namespace {

/** What one thread keeps between calls: tables and scratch, but nothing that bears on a result. */
struct Workspace {
  std::map<size_t, std::unique_ptr<Fft>> ffts;
  Scratch scratch;
  Scratch spare;

  Fft& fft(size_t points) {
    constexpr size_t LARGE = size_t{1} << 20U;
    require(points >= MIN_POINTS && points <= MAX_POINTS && (points & (points - 1)) == 0, "An FFT has a bad length.");
    const auto known = ffts.find(points);
    if (known != ffts.end()) return *known->second;
    // Of the large tables only one is kept.
    if (points >= LARGE) ffts.erase(ffts.lower_bound(LARGE), ffts.end());
    return *ffts.emplace(points, std::make_unique<Fft>(points)).first->second;
  }

  Fft& realFft(size_t samples) {
    require(samples % 2 == 0, "A real FFT has an odd length.");
    return fft(samples / 2);
  }
};

Segments segmentsOf(Arguments& given, Workspace& space) {
  const Doubles window = given.doubles();
  Segments segments{space.realFft(window.size),
                    space.scratch,
                    space.spare,
                    window.data,
                    given.arrays(),
                    given.count(),
                    given.count()};
  size_t samples = 0;
  for (const Array& part : segments.parts) samples += part.size;
  require(segments.count == 0 || (segments.count - 1) * segments.hop + window.size <= samples, "Samples are missing.");
  return segments;
}

void fft(Arguments& given, Workspace& space) {
  const Doubles pairs = given.doubles();
  double* to = given.doubles(pairs.size).data;
  space.realFft(pairs.size)
      .transform([from = pairs.data](size_t at) { return loadPairs(from + 2 * at); },
                 [to](size_t bin, Complex value) { storePairs(to + 2 * bin, value); });
}

void rfft(Arguments& given, Workspace& space) {
  const Doubles samples = given.doubles();
  double* to = given.doubles(samples.size + 2).data;
  Fft& plan = space.realFft(samples.size);
  double* halves = space.scratch.take(plan.halvesSize());
  plan.transformPairs([from = samples.data](size_t at) { return loadPairs(from + 2 * at); }, halves);
  plan.split<1>(halves, [to](size_t bin, const Complex* values, size_t lanes) {
    const Complex value = *values * splat(0.5);
    if (lanes == LANES) return storePairs(to + 2 * bin, value);
    to[2 * bin] = value.re[0];
    to[2 * bin + 1] = value.im[0];
  });
}

void irfft(Arguments& given, Workspace& space) {
  const Doubles samples = given.doubles();
  space.realFft(samples.size).invertReal(given.doubles(samples.size + 2).data, samples.data);
}

void spectra(Arguments& given, Workspace& space) {
  Segments segments = segmentsOf(given, space);
  const size_t half = segments.bins() + 1;
  const std::vector<Doubles> rows = given.rows(2 * half);
  require(rows.size() == segments.count, "Each segment needs a row.");
  segments.transform(false, [to = rows.data(), half](size_t index, size_t bin, const auto& values, size_t lanes) {
    for (const Complex& value : values) {
      storeSome(to[index].data + bin, value.re, lanes);
      storeSome(to[index++].data + half + bin, value.im, lanes);
    }
  });
}

void powerTable(Arguments& given, Workspace& space) {
  Segments segments = segmentsOf(given, space);
  const double scale = given.number();
  double* to = given.doubles(segments.count * segments.bins()).data;
  segments.transform(
      false, [to, scale, bins = segments.bins()](size_t index, size_t bin, const auto& values, size_t lanes) ALWAYS {
        for (const Complex& value : values) storeSome(to + index++ * bins + bin, power(value) * scale, lanes);
      });
}

void addPowers(Arguments& given, Workspace& space) {
  Segments segments = segmentsOf(given, space);
  double* to = given.doubles(segments.bins()).data;
  segments.transform(false, [to](size_t /*first*/, size_t bin, const auto& values, size_t lanes) ALWAYS {
    Vector sum = loadSome(to + bin, lanes);
    for (const Complex& value : values) sum += power(value);
    storeSome(to + bin, sum, lanes);
  });
}

size_t addCrosses(Arguments& given, Workspace& space) {
  Segments segments = segmentsOf(given, space);
  const Doubles sums = given.doubles();
  const std::vector<Doubles> references = given.rows(2 * std::min(sums.size / 3, segments.bins()));
  require(references.size() == segments.count, "Each segment needs a reference.");
  for (const Doubles& one : references) require(one.size == references[0].size, "The references differ in length.");
  return addCross(segments, references.data(), sums);
}

size_t coherentBins(Arguments& given, Workspace& /*space*/) {
  const double level = given.number();
  const size_t from = given.count();
  const size_t to = given.count();
  const Doubles sums = given.doubles(3 * to);
  const double* inverseXx = given.doubles(to).data;
  const Span<int32_t> found = given.span<int32_t>(napi_int32_array);
  require(found.size >= to, "An array is too short.");
  return binsAbove(level, sums, inverseXx, from, to, found.data);
}

void coherences(Arguments& given, Workspace& /*space*/) {
  const Doubles values = given.doubles();
  const Doubles sums = given.doubles(3 * values.size);
  coherencesOf(sums, given.doubles(values.size).data, values);
}

void combined(Arguments& given, Workspace& /*space*/) {
  constexpr decltype(&combine<0>) OPERATIONS[] = {combine<0>, combine<1>, combine<2>, combine<3>, combine<4>};
  const size_t operation = given.count(4);
  const Doubles a = given.doubles();
  const Doubles b = given.doubles(1);
  OPERATIONS[operation](a, b, given.doubles(a.size).data);
}

template <Vector (*Part)(Complex)>
void ofPairs(Arguments& given, Workspace& /*space*/) {
  const Doubles to = given.doubles();
  const double* pairs = given.doubles(2 * to.size).data;
  inSteps<LANES>(pairs, pairs, 0, to.data, 2 * to.size,
                 [](const double* x, const double* /*y*/, double* z) { store(z, Part(loadPairs(x))); });
}

void outerProducts(Arguments& given, Workspace& /*space*/) {
  const size_t columns = given.count();
  const bool upper = given.count(1) == 1;
  const Doubles sums = given.doubles();
  require(columns > 0 && columns % TILE == 0 && sums.size % (TILE * columns) == 0, "The sums have a bad shape.");
  const Doubles b = given.doubles();
  const size_t rows = sums.size / columns;
  const size_t depth = b.size / columns;
  addOuterProducts(given.doubles(depth * rows).data, b.data, rows, columns, depth, upper, sums.data);
}

bool areFinite(Arguments& given, Workspace& /*space*/) {
  const Doubles values = given.doubles();
  return allFinite(values.data, values.size);
}

double median(Arguments& given, Workspace& space) {
  const Doubles values = given.doubles(1);
  return medianOf(values.data, values.size, space.scratch);
}

void medians(Arguments& given, Workspace& space) {
  const Doubles to = given.doubles(LANES);
  const std::vector<Doubles> rows = given.rows(to.size);
  require(!rows.empty(), "A median needs a row.");
  columnMedians(rows, to, space.spare, space.scratch);
}

bool tiles(Arguments& given, Workspace& space) {
  const Doubles bins = given.doubles();
  const double x0 = given.number();
  const double dx = given.number();
  const double least = given.number();
  const Doubles energies = given.doubles(bins.size / 2);
  require(bins.size % 2 == 0, "Bins come in pairs.");
  return tileEnergies(space.fft(energies.size), bins, x0, dx, least, energies.data, space.scratch);
}

double largest(Arguments& given, Workspace& /*space*/) {
  const Doubles values = given.doubles(1);
  return largestOf(values.data, values.size);
}

double cells(Arguments& given, Workspace& /*space*/) {
  const Doubles samples = given.doubles(1);
  const Doubles means = given.doubles(1);
  require(means.size <= samples.size, "There are more cells than samples.");
  return cellMeans(samples, means);
}

void splines(Arguments& given, Workspace& space) {
  const size_t count = given.count();
  const std::vector<Doubles> rows = given.rows(count);
  const double* knots = given.doubles(KNOT * rows.size()).data;
  const Span<uint32_t> cells = given.span<uint32_t>(napi_uint32_array);
  const double* fractions = given.doubles(cells.size).data;
  require(count >= LANES && rows.size() >= 2, "There are too few splines or knots.");
  for (size_t at = 0; at < cells.size; at++) require(cells.data[at] < rows.size() - 1, "A point has no cell.");
  double* to = given.doubles(count * cells.size).data;
  readSplines(knots, rows, count, cells, fractions, to, space.scratch.take<Vector>(4 * rows.size()));
}

void filter(Arguments& given, Workspace& space) {
  const Doubles sections = given.doubles(SECTION);
  const bool isZeroPhase = given.number() != 0;
  const size_t count = given.count();
  const size_t length = given.count();
  std::vector<Vector> held(2 * (sections.size / SECTION));
  const std::vector<Doubles> delays = given.rows(held.size());
  const std::vector<Doubles> inputs = given.rows(length);
  const std::vector<Doubles> outputs = given.rows(count);
  require(sections.size % SECTION == 0 && count <= length && length > 0, "A filter has bad lengths.");
  require(inputs.size() == delays.size() && outputs.size() == delays.size(), "Each input needs delays and an output.");
  for (size_t first = 0; first < inputs.size(); first += LANES) {
    Lanes(delays, first).read(0, held.size(), held.data());
    if (isZeroPhase) {
      auto* x = space.scratch.take<Vector>(length);
      Lanes(inputs, first).read(0, length, x);
      filterBothWays(sections, held.data(), x, length, count);
      Lanes(outputs, first).write(0, count, x);
    } else {
      filterForwards(sections, held.data(), Lanes(inputs, first), Lanes(outputs, first), count);
    }
    Lanes(delays, first).write(0, held.size(), held.data());
  }
}

#if defined(__PCLMUL__)
size_t foldCrc(Arguments& given, Workspace& /*space*/) {
  const auto remainder = static_cast<uint32_t>(given.count(UINT32_MAX));
  const Span<uint8_t> bytes = given.span<uint8_t>(napi_uint8_array);
  const Span<uint8_t> folded = given.span<uint8_t>(napi_uint8_array);
  require(bytes.size >= FOLDED && folded.size == FOLDED, "An array is too short.");
  fold(remainder, bytes.data, bytes.size / FOLDED, folded.data);
  return bytes.size - bytes.size % FOLDED;
}
#endif

/** Node has zlib, and lets add-ons call it. Its own interface cannot write into memory that is used again. */
bool inflateInto(Arguments& given, Workspace& /*space*/) {
  using Uncompress = int (*)(uint8_t*, unsigned long*, const uint8_t*, unsigned long);
  static const auto uncompress = reinterpret_cast<Uncompress>(dlsym(RTLD_DEFAULT, "uncompress"));
  const Span<uint8_t> packed = given.span<uint8_t>(napi_uint8_array);
  const Span<uint8_t> to = given.span<uint8_t>(napi_uint8_array);
  unsigned long size = to.size;
  return uncompress != nullptr && uncompress(to.data, &size, packed.data, packed.size) == 0 && size == to.size;
}

/** Asks Linux to back an untouched array with huge pages, since faulting it in 4 KiB at a time can cost more than its
 * use. */
void adviseHugePages(Arguments& given, Workspace& /*space*/) {
  [[maybe_unused]] const Doubles array = given.doubles();
#if defined(MADV_HUGEPAGE)
  constexpr size_t HUGE_PAGE = size_t{1} << 21U;
  void* start = array.data;
  size_t bytes = array.size * sizeof(double);
  if (std::align(HUGE_PAGE, HUGE_PAGE, start, bytes) != nullptr)
    madvise(start, bytes - bytes % HUGE_PAGE, MADV_HUGEPAGE);
#endif
}

/** The widest vectors that the processor and its operating system support, in lanes. */
size_t widest(Arguments& /*given*/, Workspace& /*space*/) {
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("pclmul")) return 2;
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 8 : 4;
#else
  return 2;
#endif
}

template <auto Kernel>
napi_value call(napi_env env, napi_callback_info info) {
  napi_value result = nullptr;
  try {
    void* space = nullptr;
    napi_get_instance_data(env, &space);
    Arguments given(env, info);
    const auto run = [&] { return Kernel(given, *static_cast<Workspace*>(space)); };
    if constexpr (std::is_void_v<decltype(run())>) run();
    else napi_create_double(env, static_cast<double>(run()), &result);
  } catch (const std::bad_alloc&) {
    napi_throw_error(env, "ENOMEM", "There is not enough memory for a transform this long. Use shorter lengths.");
  } catch (const std::exception& error) {
    napi_throw_range_error(env, nullptr, error.what());
  }
  return result;
}

}  // namespace

NAPI_MODULE_INIT() {
  const auto release = [](napi_env /*env*/, void* space, void* /*hint*/) { delete static_cast<Workspace*>(space); };
  napi_set_instance_data(env, new Workspace, release, nullptr);
  const std::pair<const char*, napi_callback> functions[] = {
    {"fft", call<fft>},
    {"rfft", call<rfft>},
    {"irfft", call<irfft>},
    {"spectra", call<spectra>},
    {"powerTable", call<powerTable>},
    {"addPowers", call<addPowers>},
    {"addCross", call<addCrosses>},
    {"binsAbove", call<coherentBins>},
    {"coherences", call<coherences>},
    {"combine", call<combined>},
    {"magnitudes", call<ofPairs<magnitudes>>},
    {"phases", call<ofPairs<phases>>},
    {"addOuterProducts", call<outerProducts>},
    {"allFinite", call<areFinite>},
    {"median", call<median>},
    {"columnMedians", call<medians>},
    {"tileEnergies", call<tiles>},
    {"largest", call<largest>},
    {"cellMeans", call<cells>},
    {"splines", call<splines>},
    {"filter", call<filter>},
    {"inflateInto", call<inflateInto>},
    {"adviseHugePages", call<adviseHugePages>},
    {"widest", call<widest>},
#if defined(__PCLMUL__)
    {"foldCrc", call<foldCrc>},
#endif
  };
  for (const auto& [name, callback] : functions) {
    napi_value function = nullptr;
    napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, nullptr, &function);
    napi_set_named_property(env, exports, name, function);
  }
  return exports;
}
