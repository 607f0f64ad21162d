// A channel that is undamaged but is not a time series must not keep the others from being read.
import { StrainflowError } from '../../../core/errors.js';
import type { Content, OpenOptions } from '../../format.js';

/** What `Content.describe` throws for such a channel. */
export class NotSeriesError extends StrainflowError {}

/** Leaves out the wanted channels that are no series, with a warning. If that is all of them, describing one fails. */
export function skipNonSeries(content: Content, { wants, warn }: OpenOptions): Content {
  const wanted = wants ? content.channels.filter((name) => wants(name)) : [];
  const causes = new Map<string, string>();
  for (const name of wanted) {
    try {
      content.describe(name);
    } catch (error) {
      // Other errors recur when the caller reads the channel, and it may turn them into gaps.
      if (error instanceof NotSeriesError) causes.set(name, error.message);
    }
  }
  if (causes.size === 0 || causes.size === wanted.length) return content;
  for (const [name, cause] of causes) warn?.(`${cause} ${name} is left out.`);
  return { ...content, channels: content.channels.filter((name) => !causes.has(name)) };
}
