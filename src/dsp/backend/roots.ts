/** e^(−2πi·power/order) as real and imaginary parts. Quarter turns are exact. */
export function rootOfUnity(power: number, order: number): [number, number] {
  const quarters = Math.round((4 * power) / order);
  const angle = (Math.PI * (4 * power - quarters * order)) / (2 * order);
  const c = Math.cos(angle);
  const s = Math.sin(angle);
  const turn = quarters & 3;
  return turn === 0 ? [c, -s] : turn === 1 ? [-s, -c] : turn === 2 ? [-c, s] : [s, c];
}

/** The powers of e^(−2πi/order), as pairs. */
export function rootsOfUnity(order: number): Float64Array {
  const roots = new Float64Array(2 * order);
  for (let power = 0; power < order; power++) [roots[2 * power], roots[2 * power + 1]] = rootOfUnity(power, order);
  return roots;
}
