import type { FastifyReply } from 'fastify';
import type { Editor } from '../../management/index.js';
import {
  applyEdit,
  decodeChildSliced,
  decodeTargetSliced,
  formatResource,
  getAt,
  inTurns,
  isParent,
} from '../../yang/index.js';
import type { Data, DataObject, Edit, Element, Path, Schema, Steps } from '../../yang/index.js';
import { requiredBody } from '../common/body.js';
import { doesNotExist } from '../common/errors.js';
import { checkPreconditions, setValidators } from './preconditions.js';
import { originOf, parseQuery, type DataResource } from '../common/uri.js';
import {
  isPresent,
  isWholeList,
  parsePosition,
  requireEntriesAbove,
  requireOneInstance,
} from './edit-targets.js';

/** RFC 8040, section 4.4.1. */
export async function handlePost(
  editor: Editor,
  target: DataResource,
  reply: FastifyReply,
): Promise<void> {
  const { schema } = editor.datastore;
  const position = parsePosition(schema, parseQuery(reply.request, ['insert', 'point']));
  const document = await requiredBody(reply.request);
  const { path } = target;
  const isTarget = bodyIsTarget(document, path);
  const created =
    isTarget && !isWholeList(path)
      ? { path, value: await inTurns(decodeTargetSliced(schema, document, path)) }
      : await inTurns(decodeChildSliced(schema, document, isTarget ? path.slice(0, -1) : path));
  await commitEdit(
    editor,
    target,
    reply,
    { operation: 'create', ...created, position },
    (running) => {
      if (isTarget) requireEntriesAbove(running, path);
      else if (!isPresent(schema, running, path)) throw doesNotExist(path);
      return { exists: !isTarget || getAt(running, path) !== undefined, creates: true };
    },
  );
}

/** After a 404, Ansible POSTs a resource to the resource's own URL instead of its parent's. */
function bodyIsTarget({ children: [first] }: Element, path: Path): boolean {
  const node = path.at(-1)?.node;
  if (!node || node.name !== first?.name) return false;
  return !isParent(node) || node.children.every(({ name }) => name !== node.name);
}

/** RFC 8040, section 4.5. */
export async function handlePut(
  editor: Editor,
  target: DataResource,
  reply: FastifyReply,
): Promise<void> {
  const { schema } = editor.datastore;
  const { path } = target;
  const position = parsePosition(schema, parseQuery(reply.request, ['insert', 'point']));
  const value = await inTurns(decodingValue(schema, await requiredBody(reply.request), path));
  await commitEdit(
    editor,
    target,
    reply,
    { operation: 'replace', path, value, position },
    (running) => {
      requireEntriesAbove(running, path);
      const exists = getAt(running, path) !== undefined;
      return { exists, creates: !exists };
    },
  );
}

/** RFC 8040, section 4.6.1. */
export async function handlePatch(
  editor: Editor,
  target: DataResource,
  reply: FastifyReply,
): Promise<void> {
  const { schema } = editor.datastore;
  const { path } = target;
  parseQuery(reply.request, []);
  const value = await inTurns(decodingValue(schema, await requiredBody(reply.request), path));
  await commitEdit(editor, target, reply, { operation: 'merge', path, value }, (running) => {
    if (!isPresent(schema, running, path)) throw doesNotExist(path);
    return { exists: true, creates: false };
  });
}

/** RFC 8040, section 4.7. */
export async function handleDelete(
  editor: Editor,
  target: DataResource,
  reply: FastifyReply,
): Promise<void> {
  const { path } = target;
  parseQuery(reply.request, []);
  requireOneInstance(path);
  await commitEdit(editor, target, reply, { operation: 'delete', path }, (running) => {
    if (getAt(running, path) === undefined) throw doesNotExist(path);
    return { exists: true, creates: false };
  });
}

/** Terraform sends a list entry as a bare object, not in an array, even to the URL of the list. */
function decodingValue(schema: Schema, document: Element, path: Path): Steps<Data> {
  if (!isWholeList(path)) return decodeTargetSliced(schema, document, path);
  const children = document.children.map((child) => ({ ...child, inArray: true }));
  return decodeTargetSliced(schema, { ...document, children }, path);
}

/**
 * Commits one edit and answers the request. `inspect` says whether the target exists and whether
 * the edit creates a resource, or throws to refuse the edit.
 */
function commitEdit(
  editor: Editor,
  target: DataResource,
  reply: FastifyReply,
  edit: Edit,
  inspect: (running: DataObject) => { exists: boolean; creates: boolean },
): Promise<void> {
  const { datastore } = editor;
  const { request } = reply;
  return editor.edit(
    request,
    (running) => {
      const { exists, creates } = inspect(running);
      checkPreconditions(datastore, request, target.path, exists);
      const tree = applyEdit(datastore.schema, running, edit);
      return { tree, action: request.method, paths: [edit.path], creates };
    },
    ({ creates }) => {
      if (edit.operation !== 'delete') setValidators(datastore, reply, edit.path);
      if (creates) {
        reply.header('location', originOf(request) + target.base + formatResource(edit.path));
      }
      reply.code(creates ? 201 : 204).send();
    },
  );
}
