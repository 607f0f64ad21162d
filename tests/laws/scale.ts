// Law 4. A power of two changes no rounding, so every number must come back times a whole or half power of the scale.
import { bitForBit, differences, expectNone, isTime, leaves, sizeOf, toRounding, without } from './content.js';
import type { Law } from './subject.js';

const HALF_POWER = 35;

function notScaled(scaled: Float64Array, plain: Float64Array) {
  // A part in a billion of a GPS time is a whole second.
  if (isTime(plain[0])) return bitForBit(scaled, plain);
  const power = Math.round(Math.log2(sizeOf(scaled) / sizeOf(plain)) / HALF_POWER) || 0;
  const factor = 2 ** (HALF_POWER * power);
  return toRounding(
    scaled.map((value) => value / factor),
    plain,
  );
}

export const scaling: Law = {
  title: 'law 4: scale never matters',
  exemption: ({ own }) => own.hasThreshold,
  check(subject) {
    const { unscaledFields } = subject.own;
    const scaled = subject.outputOf([subject.inputWith({ scale: 2 ** (-2 * HALF_POWER) })]);
    const faults = differences(
      without(leaves(scaled), unscaledFields),
      without(leaves(subject.output()), unscaledFields),
      notScaled,
    );
    expectNone(faults, 'The output does not scale');
  },
};
