// What is planted in the simulated detector. Events repeat on GPS time, so that they do not depend on where a run starts.

/** The GPS time at which a run with an end starts by default. */
export const START = 1400000000;

/** The period of the events in seconds. The times below count from a GPS time that is a multiple of it. */
export const CYCLE = 256;

/** Noise in a band, in hertz, whose amplitude in the strain is `level` times the detector's own. */
export const COUPLINGS = [
  {
    band: [14, 24],
    level: 2,
    delay: 0.004,
    witnesses: [{ name: 'X1:ASC-MIRROR_PITCH', rate: 256, unit: 'rad', size: 1e-9, noise: 0.05 }],
  },
  {
    band: [80, 100],
    level: 2,
    delay: 0.002,
    witnesses: [
      { name: 'X1:PEM-TABLE_ACC', rate: 1024, unit: 'm / s2', size: 1e-6, noise: 0.05 },
      { name: 'X1:PEM-TABLE_MIC', rate: 2048, unit: 'Pa', size: 1e-4, noise: 0.6 },
    ],
  },
  {
    band: [300, 360],
    level: 2,
    delay: 0,
    witnesses: [{ name: 'X1:IMC-BEAM_JITTER', rate: 2048, unit: 'ct', size: 1, noise: 0.05 }],
  },
] as const;

/** The lines' frequencies, each with its amplitude in the strain and in the witness. */
export const MAINS = {
  witness: { name: 'X1:PEM-MAINS_VOLTAGE', rate: 1024, unit: 'V' },
  lines: [
    { frequency: 60, strain: 1.2e-22, volts: 170 },
    { frequency: 120, strain: 2e-23, volts: 2 },
    { frequency: 180, strain: 4e-23, volts: 5 },
  ],
} as const;

/** A black-hole binary: when it merges, its chirp mass in solar masses, and its strain at 100 Hz. */
export const CHIRP = { time: 41, mass: 15, amplitude: 5e-22 };

/** Sine-Gaussian bursts in the strain. */
export const GLITCHES = [
  { time: 21.3, frequency: 45, q: 6, amplitude: 1.5e-21 },
  { time: 70.6, frequency: 220, q: 12, amplitude: 1.2e-21 },
  { time: 171.2, frequency: 130, q: 4, amplitude: 3e-20 },
];

/** No channel has data in the gap, and the detector is not observing for a little longer. */
export const OUTAGE = { gap: [100, 104], notObserving: [98, 108] } as const;

/** Advanced LIGO's design sensitivity in 1/√Hz: Ajith's fit (Phys. Rev. D 84, 084037), with a seismic wall. */
export function designAsd(frequency: number): number {
  const f = Math.max(frequency, 7);
  const x = f / 245.4;
  const fit = 0.0152 * x ** -4 + 0.2935 * x ** 2.25 + 2.7951 * x ** 1.5 - 6.508 * x ** 0.75 + 17.7622;
  return 1e-24 * Math.sqrt(fit * (1 + (11 / f) ** 12));
}

const SOLAR_MASS_SECONDS = 4.925491e-6;

/** The chirp at `t` seconds from its merger: a Newtonian inspiral from 20 Hz, then a ringdown from 280 Hz. */
export function chirpAt(t: number): number {
  const mass = CHIRP.mass * SOLAR_MASS_SECONDS;
  const last = (5 / 256) * mass ** (-5 / 3) * (Math.PI * 280) ** (-8 / 3);
  const left = last - Math.min(t, 0);
  const frequency = 280 * (left / last) ** (-3 / 8);
  if (frequency < 20 || t > 0.1) return 0;
  const phase = -2 * (left / (5 * mass)) ** (5 / 8) + 2 * Math.PI * 280 * Math.max(t, 0);
  const envelope = Math.sin((Math.PI / 2) * Math.min((frequency - 20) / 4, 1)) ** 2 * Math.exp(-Math.max(t, 0) / 0.004);
  return CHIRP.amplitude * (frequency / 100) ** (2 / 3) * envelope * Math.cos(phase);
}
