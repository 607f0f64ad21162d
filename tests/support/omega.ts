// Channels around one glitch, and a config for them as the sites write theirs.
import { TimeSeries, TimeSeriesDict } from '../../src/index.js';
import { noise } from './numbers.js';

export const START = 1400000000;
export const GPS = START + 20;

type Burst = [amplitude: number, frequency: number, delay?: number];

const sineGaussian = (time: number, frequency: number) =>
  Math.exp(-(((time * frequency) / 2) ** 2)) * Math.cos(2 * Math.PI * frequency * time);

/** 40 s of white noise of variance 1 on an offset, a slow swing and a line, with a sine-Gaussian near `GPS`. */
export function sensor(name: string, rate: number, [amplitude, frequency, delay = 0]: Burst = [0, 1]) {
  const data = noise(40 * rate, name).map((value, at) => {
    const time = at / rate - 20;
    const background = 300 + 40 * Math.sin(2 * time) + 2 * Math.sin(2 * Math.PI * 31 * time);
    return value + background + amplitude * sineGaussian(time - delay, frequency);
  });
  return new TimeSeries(data, { name, rate, start: START });
}

/** The loudest of the sensors has a glitch that is unlike the target's. */
export const sensors = () =>
  new TimeSeriesDict([
    sensor('X1:STRAIN', 1024, [14, 70]),
    sensor('X1:PEM-MIC', 1024, [9, 70, -1 / 64]),
    sensor('X1:PEM-ACC', 256, [9, 70, 1 / 32]),
    sensor('X1:PEM-MAG', 2048, [25, 190, 0.05]),
    sensor('X1:PEM-FAINT', 512, [1.2, 70]),
    sensor('X1:PEM-LATER', 512, [20, 70, 1.5]),
    sensor('X1:SUS-QUIET', 512),
  ]);

export const CONFIG = `[DEFAULT]
duration = 32
fftlength = 4
frametype = %(IFO)s_R

[primary]
; The template.
f-low = 10.0
matched-filter-length = 2
channel = %(IFO)s:STRAIN

[GW]
name = Strain
q-range = 3.3166,100.0
frequency-range = 10.0,400
always-plot = True
plot-time-durations = 1,4
channels = %(IFO)s:STRAIN

[PEM]
name = Environment
q-range = 4,64
frequency-range = 8.0,Inf
max-mismatch = 0.35
snr-threshold = 5.5
always-plot = False
plot-time-durations = 1,4,16
channels =
    %(IFO)s:PEM-MIC
    %(IFO)s:PEM-ACC
;   %(IFO)s:PEM-BROKEN
    %(IFO)s:PEM-FAINT
    %(IFO)s:PEM-LATER

[PEM-fast]
parent = PEM
q-range = 4,64
frequency-range = 8.0,Inf
resample = 1024
search = 1
dt = 0.2
plot-time-durations = 1
channels = %(IFO)s:PEM-MAG

[SUS]
q-range = 4,32
frequency-range = 4.0,100
always-plot = True
plot-time-durations = 4
channels = %(IFO)s:SUS-QUIET
`;
