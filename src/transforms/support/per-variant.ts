import { inSeries, separable, stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';

/** Like `perChannel`, once for each variant. The keys of `variants` are added to the channels' names. */
export function perVariant<Variant>(
  variants: ReadonlyMap<string, Variant>,
  create: (stretch: Stretch, variant: Variant) => StretchProcessor,
): Processor {
  const suffixes = [...variants.keys()];
  const longestFirst = suffixes.toSorted((a, b) => b.length - a.length);
  const copies = stateless((frame) => ({
    ...frame,
    channels: new Map(
      [...frame.channels].flatMap(([name, buffers]) => suffixes.map((suffix) => [name + suffix, buffers] as const)),
    ),
  }));
  const each = perChannel((stretch) => {
    const suffix = longestFirst.find((one) => stretch.channel.endsWith(one)) as string;
    return create(stretch, variants.get(suffix) as Variant);
  });
  return inSeries({ copies: separable(copies, suffixes), each });
}
