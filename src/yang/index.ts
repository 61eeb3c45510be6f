export { applies } from './conditions.js';
export { ConfigFileError, readConfigFile, type ConfigFile } from './config-file.js';
export { asEntries, asObject, getAt, keyOf, keysOf } from './data.js';
export type { Data, DataObject, Entry } from './data.js';
export {
  decodeMessage,
  decodeObject,
  decodeTree,
  decodingChild,
  decodingTarget,
} from './decode.js';
export { defaultOf, fillingEntries, withDefaults } from './defaults.js';
export { diffList, type ListDiff } from './diff.js';
export { applyEdit, type Edit, type Position } from './edit.js';
export { encodeJson } from './encode-json.js';
export { encodeXml } from './encode-xml.js';
export { quote, reasonOf, YangError, type ErrorDetails, type ErrorTag } from './error.js';
export { limits } from './limits.js';
export { mergeChanges } from './merge-changes.js';
export { nearMiss, unknownChild } from './near-miss.js';
export { decimal64 } from './numbers.js';
export type { EncodeOptions, View, ViewObject } from './output.js';
export { decodeText } from './parse/charset.js';
export { parseDocument } from './parse/document.js';
export type { Element } from './parse/element.js';
export { formatPath, formatResource, nodeAt, parsePath, pathOf } from './path.js';
export { findChild, isCollection, isNonPresence, isParent, splitName } from './schema.js';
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
} from './schema.js';
export { atOnce, inTurns, type Steps } from './steps.js';
export { validate, validateMessage, validating } from './validate.js';
export { streamInTurns } from './turn-stream.js';
