// The errors alone, for importers that need nothing else of this folder.
export { reasonOf, YangError } from './common/error.js';
