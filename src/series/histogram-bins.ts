export * from './histogram/bins.js';
