export { MeshRunner } from './runner.js';
