// ndscope's exports: a group for each channel, which holds `raw`, or the trends `mean`, `min` and `max`.
import { StrainflowError } from '../../core/errors.js';
import { snapRate, snapTime } from '../../core/time/snap.js';
import type { Content, OpenOptions, SampleType } from '../format.js';
import { seriesContent, type StoredSeries } from '../support/arrays/series.js';
import {
  type ArrayEntry,
  type Attributes,
  isNumeric,
  keyOf,
  type Layout,
  nameOf,
  type Store,
  textOf,
} from '../support/arrays/store.js';
import { seriesElements } from '../support/arrays/write-layout.js';
import { lengthOf, spanOf } from '../support/content.js';

const DATASET = /^([^/]+)\/(raw|mean|min|max)$/;

export function isNdscope(store: Store): boolean {
  const [, group] = DATASET.exec(store.paths.find((path) => DATASET.test(path)) ?? '') ?? [];
  return group !== undefined && 'gps_start' in store.attributes(group, ['gps_start']);
}

export function readNdscope(store: Store, { wants }: OpenOptions): Content {
  const series = new Map<string, StoredSeries>();
  for (const path of store.paths) {
    const [, group, part] = DATASET.exec(path) ?? [];
    if (group === undefined) continue;
    const name = part === 'raw' ? nameOf(group) : `${nameOf(group)}.${part}`;
    const array = wants?.(name) === false ? undefined : store.array(path);
    if (array?.shape.length !== 1 || !isNumeric(array)) continue;
    const attributes = store.attributes(group, ['gps_start', 'rate_hz', 'sample_rate', 'unit']);
    const start = Number(attributes.gps_start);
    const hertz = Number(attributes.rate_hz ?? attributes.sample_rate);
    if (!Number.isFinite(start + hertz) || hertz <= 0) {
      throw new StrainflowError(`${store.path}: ${group} lacks gps_start or a positive rate_hz. Export it again.`);
    }
    // NDS gives rates as float32, so that of a minute trend is only near 1/60.
    const rate = snapRate(1 / hertz, Math.fround(hertz) === hertz ? 1e-7 : undefined);
    series.set(name, { array, rate, start: snapTime(start, rate), unit: textOf(attributes.unit) });
  }
  return { ...seriesContent(series), details: { layout: 'ndscope' } };
}

export function ndscopeLayout(content: Content, dtype?: SampleType): Layout {
  const span = spanOf(content);
  const root = span
    ? { t0: span.start.toNumber(), window: Float64Array.of(0, span.end.minus(span.start).toNumber()) }
    : {};
  const groups = new Map<string, Attributes>([['', root]]);
  const arrays = content.channels.map((name): ArrayEntry => {
    const info = content.describe(name);
    const [, channel = name, part = 'raw'] = /^(.+)\.(mean|min|max)$/.exec(name) ?? [];
    const group = keyOf(channel || 'data');
    const rate = info.rate.toNumber();
    const attributes = { gps_start: info.start.toNumber(), rate_hz: rate, sample_rate: rate, unit: info.unit };
    if (JSON.stringify(groups.get(group) ?? attributes) !== JSON.stringify(attributes)) {
      throw new StrainflowError(
        `ndscope gives all parts of ${channel} one start, rate and unit, but those of ${name} differ. Rename it.`,
      );
    }
    groups.set(group, attributes);
    const elements = seriesElements(content, name, dtype);
    return { path: `${group}/${part}`, attributes: {}, shape: [lengthOf(info)], elements };
  });
  return { groups, arrays };
}
