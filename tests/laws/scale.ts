// Law 4. A power of two changes no rounding, so every number must come back times a whole or half power of the scale.
import { bitForBit, differences, expectNone, isTime, leaves, without } from './content.js';
import type { Law } from './subject.js';

const HALF_POWER = 35;

function sizeOf(values: Float64Array) {
  let size = 0;
  for (const value of values) if (Number.isFinite(value)) size = Math.max(size, Math.abs(value));
  return size;
}

function notScaled(scaled: Float64Array, plain: Float64Array) {
  // A part in a billion of a GPS time is a whole second.
  if (isTime(plain[0])) return bitForBit(scaled, plain);
  const size = sizeOf(plain);
  const power = Math.round(Math.log2(sizeOf(scaled) / size) / HALF_POWER) || 0;
  const factor = 2 ** (HALF_POWER * power);
  const at = plain.findIndex((value, index) => {
    const restored = scaled[index] / factor;
    return !Object.is(restored, value) && !(Math.abs(restored - value) <= 1e-9 * size);
  });
  return at < 0 ? undefined : `${scaled[at]} at ${at}, for ${plain[at]}`;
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
