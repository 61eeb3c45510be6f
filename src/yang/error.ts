// Lets other folders import the errors without loading the parsers and encoders.
export { reasonOf, YangError } from './common/error.js';
