export * from './histogram/histogram.js';
