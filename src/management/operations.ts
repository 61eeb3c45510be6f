// The steps before an rpc runs: who may invoke it, the audit log, and its input.
import { decodeMessage, validateMessage, withDefaults } from '../yang/index.js';
import type { DataObject, Element, Rpc, Schema } from '../yang/index.js';
import { type Requester, requireWriter } from './users.js';

export const qualifiedRpcName = ({ module, name }: Rpc): string => `${module}:${name}`;

/** Checks the requester's role and logs the call. Any user may invoke the `readOnlyOperations`. */
export function authoriseOperation(
  requester: Requester,
  rpc: Rpc,
  readOnlyOperations: readonly string[],
): void {
  const operation = qualifiedRpcName(rpc);
  const isReadOnly = readOnlyOperations.includes(operation);
  if (!isReadOnly) requireWriter(requester);
  const fields = { user: requester.user?.name, client: requester.ip, operation };
  requester.log[isReadOnly ? 'debug' : 'info'](fields, 'operation invoked');
}

/** The rpc's input as `Datastore.invoke` takes it: valid, and with its defaults filled in. */
export function decodeInput(schema: Schema, rpc: Rpc, document?: Element): DataObject {
  const input = document?.children.length ? decodeMessage(schema, document, rpc.input) : {};
  validateMessage(rpc.input, input);
  return withDefaults(rpc.input, input);
}
