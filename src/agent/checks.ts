// Refuses what YANG cannot express. Each check looks only at what an edit touched.
import { kinds } from '../kinds/index.js';
import { nameOf, type ConfigChange } from '../model/config-list.js';
import { checkMaintenance } from '../model/maintenance.js';
import type { SessionNames } from '../session/kind.js';
import { atOnce, diffList, quote, type DataObject, type Steps } from '../yang/index.js';
import { checkKeys } from './key-checks.js';

/** Throws a YangError that says how to mend the first fault. It opens no file and no socket. */
export function checkConfiguration(after: DataObject, before?: DataObject): void {
  atOnce(checkConfigurationSliced(after, before));
}

/** As `checkConfiguration`, in steps between which other work can run. */
export function* checkConfigurationSliced(after: DataObject, before: DataObject = {}): Steps {
  const change: ConfigChange = { before, after };
  checkNames(change);
  yield;
  checkKeys(change);
  yield* checkMaintenance(change);
  for (const kind of kinds) yield* kind.check(change);
}

/** A session's name is unique across the agent. Only a name that the edit adds can clash. */
function checkNames({ before, after }: ConfigChange): void {
  const lists: SessionNames[] = [];
  const addedTo = new Map<string, SessionNames[]>();
  for (const kind of kinds) {
    const earlier = new Map(kind.sessionLists(before).map((list) => [list.noun, list]));
    for (const list of kind.sessionLists(after)) {
      lists.push(list);
      const former = earlier.get(list.noun)?.entries(before);
      for (const { name } of diffList(former, list.entries(after), nameOf).added) {
        addedTo.set(name, [...(addedTo.get(name) ?? []), list]);
      }
    }
  }
  if (addedTo.size === 0) return;

  for (const holder of lists) {
    for (const { name } of holder.entries(after)) {
      const clashing = addedTo.get(name)?.find((list) => !mayShareName(list, holder));
      clashing?.refuseAt(name)(
        `the name ${quote(name)} is taken by a ${holder.noun}; ` +
          'names of sessions are unique across the agent, so choose another',
      );
    }
  }
}

const mayShareName = (one: SessionNames, other: SessionNames): boolean =>
  one === other || one.otherHalf === other || other.otherHalf === one;
