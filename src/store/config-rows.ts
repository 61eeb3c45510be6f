import { crc32 } from 'node:zlib';
import type { Database, Statement } from 'better-sqlite3';
import { asEntries, asObject, diffList, isParent, keyOf, reasonOf } from '../yang/index.js';
import type { Data, DataObject, ListNode, ParentNode, Steps } from '../yang/index.js';
import { damagedFileError } from './store-error.js';
import { statement } from './sqlite.js';

/** One container or list entry, with its leaves and leaf-lists as JSON. */
interface Row {
  /** The parent's id, or '' for the root of a tree. */
  readonly parent: string;
  /** The member's name, and for a list entry `=` and its percent-encoded key. */
  readonly name: string;
  readonly leaves: string;
  readonly checksum: number;
}

type RowKey = Pick<Row, 'parent' | 'name'>;

const idOf = ({ parent, name }: RowKey): string => `${parent}/${name}`;

/** SQLite checks the structure of its pages, but would not notice a changed value in a row. */
const checksumOf = (rowKey: RowKey, leaves: string): number => crc32(`${idOf(rowKey)} ${leaves}`);

/** Every stored tree, by name. Reading uses no schema, so an unknown node is kept, not dropped. */
export function readTrees(database: Database): DataObject {
  const rows = readRows(database);
  const objects = new Map<string, Record<string, unknown>>([['', {}]]);
  for (const row of rows) {
    if (row.checksum !== checksumOf(row, row.leaves)) {
      throw damagedFileError(database.name, 'a row fails its checksum');
    }
    objects.set(idOf(row), JSON.parse(row.leaves) as Record<string, unknown>);
  }
  for (const row of rows) {
    const parent = objects.get(row.parent);
    if (!parent) throw damagedFileError(database.name, 'a row has lost its parent');
    const [member = '', key] = row.name.split('=');
    const object = objects.get(idOf(row));
    if (key === undefined) parent[member] = object;
    else ((parent[member] ??= []) as unknown[]).push(object);
  }
  return objects.get('') as DataObject;
}

function readRows(database: Database): Row[] {
  try {
    return statement(database, 'SELECT * FROM node ORDER BY position').all() as Row[];
  } catch (error) {
    throw damagedFileError(database.name, reasonOf(error));
  }
}

/** Writes only the rows in which two versions of a tree differ. */
export class TreeWriter {
  private readonly upsertRow: Statement<Row>;
  private readonly deleteRow: Statement<RowKey>;
  private readonly moveToEnd: Statement<RowKey>;

  constructor(database: Database) {
    const whereKey = 'WHERE parent = @parent AND name = @name';
    // A new row gets the highest position, and so comes last in its list.
    this.upsertRow = statement(
      database,
      `
      INSERT INTO node (parent, name, leaves, checksum) VALUES (@parent, @name, @leaves, @checksum)
      ON CONFLICT DO UPDATE SET leaves = @leaves, checksum = @checksum`,
    );
    this.deleteRow = statement(database, `DELETE FROM node ${whereKey}`);
    this.moveToEnd = statement(
      database,
      `UPDATE node SET position = (SELECT max(position) + 1 FROM node) ${whereKey}`,
    );
  }

  /** Yields after each row, so that the caller can give the event loop a turn. */
  *write(node: ParentNode, rowKey: RowKey, before?: Data, after?: Data): Steps {
    if (before === after) return;
    if (after === undefined) this.deleteRow.run(rowKey);
    else {
      const leaves = leavesOf(node, after);
      if (before === undefined || leaves !== leavesOf(node, before)) {
        this.upsertRow.run({ ...rowKey, leaves, checksum: checksumOf(rowKey, leaves) });
      }
    }
    yield;
    const parent = idOf(rowKey);
    for (const child of node.children) {
      const [old, next] = [asObject(before)[child.member], asObject(after)[child.member]];
      if (old === next) continue;
      if (child.kind === 'container') {
        yield* this.write(child, { parent, name: child.member }, old, next);
      }
      if (child.kind === 'list') {
        yield* this.writeList(child, parent, asEntries(old), asEntries(next));
      }
    }
  }

  private *writeList(
    node: ListNode,
    parent: string,
    before: readonly DataObject[],
    after: readonly DataObject[],
  ): Steps {
    const key = (entry: DataObject): string => keyOf(node, entry);
    const rowKeyOf = (entry: DataObject): RowKey => ({
      parent,
      name: `${node.member}=${encodeURIComponent(key(entry))}`,
    });
    const { removed, changed, added, reordered } = diffList(before, after, key);
    for (const entry of removed) yield* this.write(node, rowKeyOf(entry), entry, undefined);
    for (const pair of changed) {
      yield* this.write(node, rowKeyOf(pair.after), pair.before, pair.after);
    }
    for (const entry of added) yield* this.write(node, rowKeyOf(entry), undefined, entry);
    for (const entry of reordered ? after : []) {
      this.moveToEnd.run(rowKeyOf(entry));
      yield;
    }
  }
}

function leavesOf(node: ParentNode, data: Data): string {
  const leaves: Record<string, Data> = {};
  for (const child of node.children) {
    const value = asObject(data)[child.member];
    if (value !== undefined && !isParent(child)) leaves[child.member] = value;
  }
  return JSON.stringify(leaves);
}
