// Law 8 for files: a channel that is sound, but cannot be had as a time series, does not keep the others from being read.
import { StrainflowError } from '../../../core/errors.js';
import type { Content, OpenOptions } from '../../format.js';

/** What `Content.describe` throws for such a channel. */
export class NoSeries extends StrainflowError {}

/** Leaves out the wanted channels that are no series, with a warning. If that is all of them, describing one fails. */
export function withoutNoSeries(content: Content, { wants, warn }: OpenOptions): Content {
  const wanted = wants ? content.channels.filter((name) => wants(name)) : [];
  const causes = new Map<string, string>();
  for (const name of wanted) {
    try {
      content.describe(name);
    } catch (error) {
      // Damage is for the caller to meet, since it may make a gap of it.
      if (error instanceof NoSeries) causes.set(name, error.message);
    }
  }
  if (causes.size === 0 || causes.size === wanted.length) return content;
  for (const [name, cause] of causes) warn?.(`${cause} ${name} is left out.`);
  return { ...content, channels: content.channels.filter((name) => !causes.has(name)) };
}
