export { asEntries, asObject, getAt, keyOf, keysOf } from './common/data.js';
export type { Data, DataObject, Entry } from './common/data.js';
export { quote, reasonOf, YangError, type ErrorDetails, type ErrorTag } from './common/error.js';
export { limits } from './common/limits.js';
export { findChild, isCollection, isNonPresence, isParent, splitName } from './common/schema.js';
export type {
  ContainerNode,
  LeafListNode,
  LeafNode,
  LeafValue,
  ListNode,
  Module,
  ParentNode,
  Path,
  Rpc,
  Scalar,
  Schema,
  SchemaNode,
  Step,
  Submodule,
} from './common/schema.js';
export { applies } from './conditions.js';
export { ConfigFileError, readConfigFile, type ConfigFile } from './config-file.js';
export {
  decodeMessage,
  decodeObject,
  decodeTree,
  decodeChildSliced,
  decodeTargetSliced,
} from './decode.js';
export { defaultOf, fillEntriesSliced, withDefaults } from './defaults.js';
export { diffList, type ListDiff } from './diff.js';
export { applyEdit, type Edit, type Position } from './edit.js';
export { encodeJson, encodeXml, type EncodeOptions, type View, type ViewObject } from './encode.js';
export { mergeChanges } from './merge-changes.js';
export { decimal64 } from './numbers.js';
export { parseDocument } from './parse-document.js';
export { decodeText } from './parse/charset.js';
export type { Element } from './parse/document-builder.js';
export { formatPath, formatResource, nodeAt, parsePath, pathOf } from './path.js';
export { atOnce, inTurns, streamInTurns, type Steps } from './sliced-work.js';
export { nearMiss, unknownChild } from './suggestions.js';
export { validate, validateMessage, validateSliced } from './validate.js';
