export { OwampRunner } from './runner.js';
