export { ptaSimulate } from './simulate.js';
