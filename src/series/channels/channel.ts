import { parseHertz } from '../../core/element/options.js';
import { StrainflowError, suggest } from '../../core/errors.js';
import type { Ratio, RatioLike } from '../../core/time/ratio.js';

// The kinds of data that an NDS2 server keeps, with its number for each.
const NDS_TYPES = { online: 1, raw: 2, reduced: 4, 's-trend': 8, 'm-trend': 16, 'test-pt': 32, static: 64 } as const;

/** The kind of data that an NDS2 server keeps under a name. */
export type ChannelType = keyof typeof NDS_TYPES;

export function isChannelType(text: string): text is ChannelType {
  return Object.hasOwn(NDS_TYPES, text);
}

/** The parts of `IFO:SYSTEM-SUBSYSTEM_SIGNAL.trend,type`. */
export interface ChannelNameParts {
  /** Absent if the prefix is not a letter and a digit. */
  readonly ifo?: string;
  /** Such as `LSC`. */
  readonly system: string;
  /** Such as `DARM`. */
  readonly subsystem?: string;
  /** The rest of the name, such as `IN1`. */
  readonly signal?: string;
  /** Such as `mean` or `rms`. */
  readonly trend?: string;
  /** What follows a comma, such as `m-trend`. */
  readonly type?: ChannelType;
}

/** What is known about a channel beside its name. */
export interface ChannelMetadata {
  /** Samples per second. */
  readonly rate?: RatioLike;
  /** Of its samples. */
  readonly unit?: string;
  /** The band of interest, in hertz: from the first up to the second. */
  readonly frequencyRange?: readonly [number, number];
  /** False if gravitational waves show in the channel, so that it is no witness of noise. Absent if unknown. */
  readonly safe?: boolean;
  /** The kind of data, as NDS2 names it. */
  readonly type?: ChannelType;
  /** How its samples are stored, such as `float32`. */
  readonly dtype?: string;
  /** The type of the frame files that hold it, such as `H1_R`. */
  readonly frametype?: string;
  /** The front-end model that makes it. */
  readonly model?: string;
  /** Where it is described. */
  readonly url?: string;
  /** Its section in a channel list. */
  readonly group?: string;
  /** Whatever else a channel list says of it. */
  readonly params?: Readonly<Record<string, string>>;
}

const NAME =
  /^(?:(?<ifo>[A-Z]\d)|[\w-]+):(?<system>[a-zA-Z\d]+)(?:[-_](?<subsystem>[a-zA-Z\d]+))?(?:[-_](?<signal>[\w-]+?))?(?:[.-](?<trend>[a-z]+))?$/;

export function splitType(text: string): [name: string, type?: ChannelType] {
  const comma = text.lastIndexOf(',');
  const type = text.slice(comma + 1).trim();
  return comma > 0 && isChannelType(type) ? [text.slice(0, comma).trim(), type] : [text];
}

function partsOf(name: string): ChannelNameParts | undefined {
  return NAME.exec(name)?.groups as ChannelNameParts | undefined;
}

/** Splits a name that follows the LIGO convention, and refuses any other. */
export function parseChannelName(text: string): ChannelNameParts {
  const [name, type] = splitType(text.trim());
  const parts = partsOf(name);
  if (!parts) {
    throw new StrainflowError(
      `'${text}' is no channel name. Write IFO:SYSTEM-SUBSYSTEM_SIGNAL, as in L1:LSC-DARM_IN1.`,
    );
  }
  return { ...parts, type };
}

/** A channel's name and metadata. A name outside the LIGO convention is accepted, but has no parts. */
export class Channel implements ChannelMetadata {
  /** With its trend, without its type. */
  readonly name: string;
  /** The detector, such as `H1`. */
  readonly ifo?: string;
  /** Such as `LSC`. */
  readonly system?: string;
  /** Such as `DARM`. */
  readonly subsystem?: string;
  /** The rest of the name, such as `IN1`. */
  readonly signal?: string;
  /** Such as `mean` or `rms`. */
  readonly trend?: string;
  readonly type?: ChannelType;
  readonly rate?: Ratio;
  readonly unit?: string;
  readonly frequencyRange?: readonly [number, number];
  readonly safe?: boolean;
  readonly dtype?: string;
  readonly frametype?: string;
  readonly model?: string;
  readonly url?: string;
  readonly group?: string;
  readonly params: Readonly<Record<string, string>>;

  /** Given another channel, it is a copy with `metadata` changed. */
  constructor(source: string | Channel, metadata: ChannelMetadata = {}) {
    const [name, type] = typeof source === 'string' ? splitType(source.trim()) : [source.name];
    const given: ChannelMetadata = { ...(typeof source === 'string' ? {} : source), ...metadata };
    if (name === '') throw new StrainflowError('A channel needs a name.');
    this.name = name;
    Object.assign(this, partsOf(name));
    this.type = given.type ?? type;
    this.rate = given.rate === undefined ? undefined : parseHertz(given.rate);
    ({ unit: this.unit, frequencyRange: this.frequencyRange, safe: this.safe, dtype: this.dtype } = given);
    ({ frametype: this.frametype, model: this.model, url: this.url, group: this.group } = given);
    this.params = { ...given.params };

    if (this.type !== undefined && !isChannelType(this.type)) {
      throw new StrainflowError(`${name} has an unknown type. ${suggest(this.type, Object.keys(NDS_TYPES))}`);
    }
    if (this.rate && this.rate.numerator <= 0n) {
      throw new StrainflowError(`The rate of ${name} must be more than zero, not ${this.rate.toString()}.`);
    }
    if (this.frequencyRange && !(this.frequencyRange[0] < this.frequencyRange[1])) {
      throw new StrainflowError(`The frequency range of ${name} must be two numbers, the lower one first.`);
    }
  }

  /** NDS2's number for its type. */
  get ndsType(): number | undefined {
    return this.type && NDS_TYPES[this.type];
  }

  /** The name by which NDS2 knows it, which has the type unless it is full-rate data. */
  get ndsName(): string {
    return !this.type || ['raw', 'reduced', 'online'].includes(this.type) ? this.name : `${this.name},${this.type}`;
  }

  /** The name as LaTeX prints it. */
  get texName(): string {
    return this.name.replace(/[_%&#${}]/g, '\\$&');
  }

  toString(): string {
    return this.name;
  }
}
