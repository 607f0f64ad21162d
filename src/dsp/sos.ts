// Cascades of second-order sections, each `b0 b1 b2 a1 a2`.

function* eachSection(sections: Float64Array): Generator<Float64Array> {
  for (let at = 0; at < sections.length; at += 5) yield sections.subarray(at, at + 5);
}

/** The delays after a constant input of `level`. An integrator has no steady state, and starts from rest. */
export function steadyState(sections: Float64Array, level: number): Float64Array {
  const delays = new Float64Array((2 * sections.length) / 5);
  let at = 0;
  for (const [b0, b1, b2, a1, a2] of eachSection(sections)) {
    if (Math.abs(1 + a1 + a2) <= 4 * Number.EPSILON) break;
    const out = (level * (b0 + b1 + b2)) / (1 + a1 + a2);
    delays[at++] = out - b0 * level;
    delays[at++] = b2 * level - a2 * out;
    level = out;
  }
  return delays;
}

/** The largest magnitude of a pole. The filter is stable below 1. */
export function poleRadius(sections: Float64Array): number {
  const radii = Array.from(eachSection(sections), ([, , , a1, a2]) =>
    a1 * a1 < 4 * a2 ? Math.sqrt(a2) : (Math.abs(a1) + Math.sqrt(a1 * a1 - 4 * a2)) / 2,
  );
  return Math.max(...radii);
}

/** Samples until the ringing has fallen to 1e-10. */
export function settlingLength(sections: Float64Array): number {
  const radius = poleRadius(sections);
  return radius < 1 ? Math.ceil(Math.log(1e-10) / Math.log(radius)) + sections.length : Infinity;
}

/** Samples by which zero-phase filtering extends each end, as in SciPy. */
export function extensionLength(sections: Float64Array): number {
  const all = [...eachSection(sections)];
  const zerosAt = (index: number): number => all.filter((section) => section[index] === 0).length;
  const firstOrder = Math.min(zerosAt(2), zerosAt(4));
  return 3 * (2 * all.length + 1 - firstOrder);
}
