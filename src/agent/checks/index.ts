// What YANG cannot express. Each check looks only at what an edit touched.
import { atOnce, type DataObject, type Steps } from '../../yang/index.js';
import { checkOwamp } from '../owamp/checks.js';
import { checkTwamp } from '../twamp/checks.js';
import { checkKeys } from './keys.js';
import { lightSessions, meshes, probes, reflectors, testSessions, touchedIn } from './lists.js';
import type { Change, NamedList } from './lists.js';
import { checkNames } from './names.js';
import { checkPorts } from './ports.js';
import type { Refuse } from './refusal.js';
import {
  checkLightSession,
  checkMesh,
  checkProbe,
  checkReflector,
  checkTestSession,
} from './sessions.js';

export { checkKeyFiles, type KeyFileAccess } from './key-files.js';

/** Throws a YangError that says how to mend the first fault. It opens no file and no socket. */
export function checkConfiguration(after: DataObject, before?: DataObject): void {
  atOnce(checkingConfiguration(after, before));
}

export function* checkingConfiguration(after: DataObject, before: DataObject = {}): Steps {
  const change: Change = { before, after };
  function* checkEach<Entry extends { readonly name: string }>(
    list: NamedList<Entry>,
    check: (entry: Entry, refuse: Refuse) => void,
  ): Steps {
    for (const entry of touchedIn(change, list)) {
      check(entry, list.refuseAt(entry.name));
      yield;
    }
  }

  checkNames(change);
  yield;
  checkKeys(change);
  yield* checkEach(lightSessions, checkLightSession);
  yield* checkEach(reflectors, checkReflector);
  yield* checkEach(probes, checkProbe);
  yield* checkEach(meshes, checkMesh);
  yield* checkEach(testSessions, checkTestSession);
  checkPorts(change);
  yield* checkTwamp(change);
  checkOwamp(change);
}
