import type { FastifyReply } from 'fastify';
import type { PreparedEdit, Editor } from '../../management/index.js';
import {
  applyEdit,
  decodeMessage,
  decodeTargetSliced,
  inTurns,
  parsePath,
  validateMessage,
  YangError,
} from '../../yang/index.js';
import type {
  DataObject,
  Edit,
  Element,
  Path,
  Schema,
  Steps,
  ViewObject,
} from '../../yang/index.js';
import { requiredBody } from '../common/body.js';
import { doesNotExist, badRequest, errorsView, RestconfError } from '../common/errors.js';
import { restconfLimits } from '../common/limits.js';
import { checkPreconditions, setValidators } from './preconditions.js';
import { prepareErrorReply, sendData, structureNamed } from '../common/send.js';
import { parseQuery, type DataResource } from '../common/uri.js';
import { isPresent, parsePosition, requireOneInstance } from './edit-targets.js';

/** The body of a YANG Patch (RFC 8072, section 2.2). */
interface Patch {
  readonly 'patch-id': string;
  readonly edit?: readonly PatchEdit[];
}

interface PatchEdit {
  readonly 'edit-id': string;
  readonly operation: Edit['operation'] | 'insert';
  readonly target: string;
  readonly point?: string;
  readonly where?: string;
  readonly value?: Element;
}

/** The error of a single edit, which is reported apart from errors of the whole patch. */
class PatchEditError extends Error {
  constructor(
    readonly id: string,
    cause: unknown,
  ) {
    super(id, { cause });
  }
}

/** Applies all of a YANG Patch, or none of it. */
export async function handleYangPatch(
  editor: Editor,
  target: DataResource,
  reply: FastifyReply,
): Promise<void> {
  const { datastore } = editor;
  const { schema } = datastore;
  const { request } = reply;
  const { path } = target;
  parseQuery(request, []);
  requireOneInstance(path);
  const patch = readPatch(schema, await requiredBody(request));
  const sendStatus = (status: ViewObject): void => {
    const node = structureNamed(schema, 'yang-patch-status');
    sendData(schema, reply, node, { 'patch-id': patch['patch-id'], ...status });
  };

  const build = (running: DataObject): Promise<PreparedEdit> => {
    if (!isPresent(schema, running, path)) throw doesNotExist(path);
    checkPreconditions(datastore, request, path, true);
    return inTurns(applyAll(schema, running, patch, path));
  };
  try {
    await editor.edit(request, build, () => {
      setValidators(datastore, reply, path);
      sendStatus({ ok: [null] });
    });
  } catch (error) {
    // A request that is refused before any edit is tried gets a plain error (RFC 8072, section
    // 2.7).
    if (error instanceof RestconfError) throw error;
    const isEditError = error instanceof PatchEditError;
    const errors = errorsView(prepareErrorReply(reply, isEditError ? error.cause : error));
    sendStatus(
      isEditError ? { 'edit-status': { edit: [{ 'edit-id': error.id, errors }] } } : { errors },
    );
  }
}

function readPatch(schema: Schema, document: Element): Patch {
  const node = structureNamed(schema, 'yang-patch');
  const message = decodeMessage(schema, document, node);
  validateMessage(node, message);
  const patch = message as unknown as Patch;
  if ((patch.edit?.length ?? 0) <= restconfLimits.patchEdits) return patch;
  throw new YangError(
    'too-big',
    `a YANG Patch may hold at most ${restconfLimits.patchEdits} edits`,
  );
}

function* applyAll(
  schema: Schema,
  tree: DataObject,
  patch: Patch,
  base: Path,
): Steps<PreparedEdit> {
  const paths: Path[] = [];
  for (const patchEdit of patch.edit ?? []) {
    try {
      const edit = yield* toEdit(schema, patchEdit, base);
      tree = applyEdit(schema, tree, edit);
      paths.push(edit.path);
    } catch (error) {
      // RFC 8072, section 2.2, wants 404 for an edit of something that does not exist.
      const isMissing = error instanceof YangError && error.tag === 'data-missing';
      const cause = isMissing ? new RestconfError(404, error.tag, error.message, error) : error;
      throw new PatchEditError(patchEdit['edit-id'], cause);
    }
    yield;
  }
  return { tree, paths, action: `YANG Patch ${patch['patch-id']}` };
}

function* toEdit(schema: Schema, patchEdit: PatchEdit, base: Path): Steps<Edit> {
  const { operation, target, where: insert = 'last', point, value } = patchEdit;
  const path = parsePath(schema, target, base);
  if (path.length === 0) throw badRequest('the target must be a data node, not the datastore');
  requireOneInstance(path);
  const hasPosition = operation === 'insert' || operation === 'move';
  const position = hasPosition ? parsePosition(schema, { insert, point }, base) : undefined;
  if (operation === 'delete' || operation === 'remove' || operation === 'move') {
    return { operation, path, position };
  }
  if (!value) throw new YangError('missing-element', `${operation} needs a value`, { path });
  return {
    operation: operation === 'insert' ? 'create' : operation,
    path,
    position,
    value: yield* decodeTargetSliced(schema, value, path),
  };
}
