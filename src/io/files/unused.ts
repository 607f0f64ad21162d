// Finds the options for reading that no format has asked for.
import { noEffect } from '../../core/element/unused.js';
import type { OpenOptions } from '../../formats/format.js';

const IDLE = {
  rate: 'on files that give their own rate, or hold no time series',
  epoch: 'on files that give their own GPS times, or hold no time series',
  timeZone: 'on files without dates in a zone that is not named',
  dateOrder: 'on files without dates that read two ways',
  axis: 'on files that describe their own axes',
  pairs: 'on files without columns of frequencies',
  calibrate: 'on files of a format without a calibration',
} as const;

type Key = keyof typeof IDLE;

/** Each format takes the options that apply to it, so one that none of them looks at has no effect. */
export class OptionUsage {
  private readonly unread: Set<Key>;

  constructor(given: OpenOptions) {
    this.unread = new Set((Object.keys(IDLE) as Key[]).filter((key) => given[key]));
    // Asking for a spectrum or a table sets these, whatever the format.
    if (given.axis === 'frequency' || given.axis === 'none') this.unread.delete('axis');
  }

  /** The same options, which note when they are looked at. */
  watch<Options extends OpenOptions>(options: Options): Options {
    const get = (target: Options, key: string | symbol): unknown => {
      this.unread.delete(key as Key);
      return Reflect.get(target, key);
    };
    return this.unread.size > 0 ? new Proxy(options, { get }) : options;
  }

  warnings(): string[] {
    return Array.from(this.unread, (key) => noEffect(key, IDLE[key]));
  }
}
