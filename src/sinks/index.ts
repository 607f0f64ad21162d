export { collect, type Collector, type CollectOptions } from './collect.js';
export { plot } from './figures/plot.js';
export { report } from './figures/report.js';
export { dashboard } from './live/dashboard/dashboard.js';
export { kafkaSink } from './live/kafka.js';
export { stdout } from './live/stdout.js';
export { webhook } from './live/webhook.js';
export { write } from './write.js';
