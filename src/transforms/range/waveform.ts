// The amplitude of IMRPhenomD without spins (Khan et al. 2016, arXiv:1508.07253), against frequency times total mass.

/** The model ends here. */
const END = 0.2;
const INSPIRAL_END = 0.014;

function polynomial(coefficients: readonly number[], x: number): number {
  let sum = 0;
  for (let order = coefficients.length - 1; order >= 0; order--) sum = sum * x + coefficients[order];
  return sum;
}

// The paper's fits at zero spin, as polynomials in the symmetric mass ratio.
const POST_NEWTONIAN = [
  [1],
  [0],
  [-323 / 224, 451 / 168],
  [0],
  [-27312085 / 8128512, -1975055 / 338688, 105271 / 24192],
  [(-85 * Math.PI) / 64, (85 * Math.PI) / 16],
  [
    -177520268561 / 8583708672,
    545384828789 / 5007163392 - (205 * Math.PI ** 2) / 48,
    -3248849057 / 178827264,
    34473079 / 6386688,
  ],
];
const RHO = [
  [-9880.9593, 219030.44, -658309.24],
  [94419.328, -2068536.6, 6139670.6],
  [-241352.86, 4915288.2, -14245101],
];
const MIDWAY = [0.23434895, 3.0097119, -1.7732398];
const GAMMA = [
  [0.0032971372, 0.070648874, -0.065041398],
  [0.79942605, -0.28200449, 1.9676897],
  [1.3291591, 0.05535898, -0.3386422],
];
const FINAL_SPIN = [0, 3.4641016, -4.3992473, 9.3972922, -13.18095];
const RADIATED = [0, 0.05597447, 0.58095108, -0.96067267, 3.3524112];

type Shape = (frequency: number) => number;

function inspiral(eta: number): Shape {
  const coefficients = [
    ...POST_NEWTONIAN.map((fit, order) => polynomial(fit, eta) * Math.PI ** (order / 3)),
    ...RHO.map((fit) => polynomial(fit, eta)),
  ];
  return (frequency) => polynomial(coefficients, Math.cbrt(frequency));
}

function ringdown(eta: number): { shape: Shape; peak: number } {
  const [height, decay, stretch] = GAMMA.map((fit) => polynomial(fit, eta));
  // The remnant's fundamental mode, by the fit of Berti, Cardoso and Will (2006), where the paper uses a table.
  const spinDeficit = 1 - polynomial(FINAL_SPIN, eta);
  const centre = (1.5251 - 1.1568 * spinDeficit ** 0.1292) / (2 * Math.PI * (1 - polynomial(RADIATED, eta)));
  const width = (stretch * centre) / (2 * (0.7 + 1.4187 * spinDeficit ** -0.499));
  return {
    shape(frequency): number {
      const x = (frequency - centre) / width;
      return (height * Math.exp(-decay * x)) / (width * (1 + x * x));
    },
    peak: centre + (width * (Math.sqrt(Math.max(0, 1 - decay ** 2)) - 1)) / decay,
  };
}

/** The quartic that meets `before` and `after` smoothly at `from` and `to`, and is `midway` between them. */
function bridge(before: Shape, from: number, midway: number, to: number, after: Shape): Shape {
  const step = (to - from) * 1e-6;
  const slope = (shape: Shape, at: number): number => (shape(at + step) - shape(at - step)) / 2e-6;
  const a = before(from);
  const b = after(to);
  const da = slope(before, from);
  const db = slope(after, to);
  const cubic = [a, da, 3 * (b - a) - 2 * da - db, 2 * (a - b) + da + db];
  const bulge = 16 * (midway - polynomial(cubic, 0.5));
  return (frequency) => {
    const x = (frequency - from) / (to - from);
    return polynomial(cubic, x) + bulge * (x * (1 - x)) ** 2;
  };
}

/** The amplitude over that of a Newtonian inspiral, for the symmetric mass ratio `eta`. */
export function amplitudeShape(eta: number): Shape {
  const early = inspiral(eta);
  const { shape: late, peak } = ringdown(eta);
  const middle = bridge(early, INSPIRAL_END, polynomial(MIDWAY, eta), peak, late);
  return (at) => (at < INSPIRAL_END ? early(at) : at < peak ? middle(at) : at <= END ? late(at) : 0);
}
