import { familyOf } from '../../common/address.js';
import {
  checkEachEntry,
  nameOf,
  refuseAt,
  settingsOf,
  touched,
  touchedIn,
  twampRoot,
} from '../../model/config-list.js';
import type { ConfigChange, Refuse } from '../../model/config-list.js';
import type {
  ClientCtrlConnectionConfig as Connection,
  CtrlConnectionTestSessionRequestConfig as Request,
  SessionSenderTestSessionConfig as TestSession,
  TwampClientSettings,
  TwampServerSettings,
} from '../../model/generated/types.js';
import { checkHost, checkPortRange } from '../../model/host-checks.js';
import { checkLabels, checkThresholds } from '../../model/measurement-checks.js';
import { checkSpacing, registeredStream } from '../../model/stream-checks.js';
import { parseModes } from '../../session/control-modes.js';
import { hasAnyMode, Mode, securityModes } from '../../wire/control/modes.js';
import { diffList, quote, type Steps } from '../../yang/index.js';
import { ctrlConnections, testSessions } from './lists.js';
import { preferencesOf } from './modes.js';
import { joinStream, twampTraitsOf } from './session-halves.js';

const noIkev2 =
  'IKEv2-derived keys (RFC 7717) are not supported: remove IKEv2Derived and use key-chain';

export function* checkTwamp(change: ConfigChange): Steps {
  yield* checkEachEntry(change, testSessions, checkTestSession);
  const before = settingsOf(change.before)[twampRoot];
  const { client, server } = settingsOf(change.after)[twampRoot];
  if (server !== before.server) checkServer(server, refuseAt(twampRoot, 'server'));
  const arePreferencesNew =
    client['mode-preference-chain'] !== before.client['mode-preference-chain'];
  if (arePreferencesNew) checkModePreferences(client);
  const entries = arePreferencesNew
    ? ctrlConnections.entries(change.after)
    : touchedIn(change, ctrlConnections);
  for (const entry of entries) checkConnection(entry, client, ctrlConnections.refuseAt(entry.name));
  yield* checkBothHalves(change);
}

function checkTestSession(session: TestSession, refuse: Refuse): void {
  checkSpacing(session, refuse);
  checkLabels(session['twamp-agent:label'], refuse, 'twamp-agent:label');
  const thresholds = 'twamp-agent:thresholds';
  const oneWay = session['twamp-agent:stateful-reflector'] === false ? 'delay' : 'delay and loss';
  checkThresholds(session[thresholds], oneWay, refuse, thresholds);
}

function checkServer(server: TwampServerSettings, refuse: Refuse): void {
  const { count, 'max-count-exponent': maxCount } = server;
  if (count > maxCount) {
    refuse(
      `count is ${count}, above max-count-exponent (${maxCount}): lower it, or raise that`,
      'count',
    );
  }
  if (count > 30) refuse('a key cannot be derived with a count above 30: lower it', 'count');
  const range = 'twamp-agent:test-port-range';
  checkPortRange(server[range], range, refuse);
  if (server.modes === undefined) return;
  const modes = parseModes(server.modes);
  if (hasAnyMode(modes, Mode.ikev2Derived)) refuse(noIkev2, 'modes');
  if (!hasAnyMode(modes, securityModes)) {
    refuse('modes has no security mode: add unauthenticated or a keyed one, or remove it', 'modes');
  }
}

function checkModePreferences(client: TwampClientSettings): void {
  for (const { priority, mode } of client['mode-preference-chain']) {
    if (!hasAnyMode(parseModes(mode), Mode.ikev2Derived)) continue;
    refuseAt(twampRoot, 'client', ['mode-preference-chain', priority])(noIkev2, 'mode');
  }
}

function checkConnection(entry: Connection, client: TwampClientSettings, refuse: Refuse): void {
  checkHost(entry['server-ip'], 'server-ip', refuse);
  checkSameFamily(['client-ip', entry['client-ip']], ['server-ip', entry['server-ip']], refuse);
  if (preferencesOf(client['mode-preference-chain'], entry['key-id'] !== undefined).length === 0) {
    refuse(
      `mode-preference-chain has only keyed modes, and ${quote(entry.name)} has no key-id: ` +
        'give it one, or add unauthenticated to the chain',
    );
  }
}

function checkSameFamily(
  near: [string, string | undefined],
  far: [string, string],
  refuse: Refuse,
): void {
  if (near[1] === undefined || familyOf(near[1]) === familyOf(far[1])) return;
  const both = `${near.join(' ')} and ${far.join(' ')}`;
  refuse(`${both} are of different address families: give two IPv4 or two IPv6 addresses`, near[0]);
}

function* checkBothHalves(change: ConfigChange): Steps {
  const senders = touchedIn(change, testSessions);
  for (const sender of senders) checkCount(sender, testSessions.refuseAt(sender.name));
  const requests = touchedRequests(change);
  for (const [request, entry] of requests) {
    checkRequest(request, entry);
    yield;
  }

  // The registry judges both halves of a session together, whichever of them was edited.
  const touchedNames = new Set([...senders, ...requests.keys()].map(nameOf));
  let byName: Map<string, TestSession> | undefined;
  for (const entry of touchedNames.size > 0 ? ctrlConnections.entries(change.after) : []) {
    for (const request of entry['test-session-request'] ?? []) {
      if (!request['pm-reg-list'] || !touchedNames.has(request.name)) continue;
      byName ??= new Map(testSessions.entries(change.after).map((each) => [each.name, each]));
      checkRegistry(request, entry, byName.get(request.name));
      yield;
    }
  }
}

function touchedRequests(change: ConfigChange): Map<Request, Connection> {
  const requests = new Map<Request, Connection>();
  const list = 'test-session-request';
  const diff = diffList(
    ctrlConnections.entries(change.before),
    ctrlConnections.entries(change.after),
    nameOf,
  );
  const added = diff.added.map((after) => ({ before: undefined, after }));
  for (const { before, after } of [...diff.changed, ...added]) {
    const known = before?.['server-ip'] === after['server-ip'] ? before[list] : undefined;
    for (const request of touched(known, after[list], nameOf)) requests.set(request, after);
  }
  return requests;
}

const refuseRequest = ({ name }: Request, entry: Connection): Refuse =>
  refuseAt(twampRoot, 'client', ['ctrl-connection', entry.name], ['test-session-request', name]);

function checkCount(sender: TestSession, refuse: Refuse): void {
  if (sender['number-of-packets'] > 0 || sender['twamp-agent:continuous']) return;
  refuse('number-of-packets is 0: give 1 or more, or set continuous', 'number-of-packets');
}

function checkRequest(request: Request, entry: Connection): void {
  const refuse = refuseRequest(request, entry);
  const { 'sender-ip': sender, 'reflector-ip': reflector } = request;
  checkHost(reflector, 'reflector-ip', refuse);
  checkSameFamily(['sender-ip', sender], ['reflector-ip', reflector], refuse);
  if (sender === undefined && familyOf(reflector) !== familyOf(entry['server-ip'])) {
    refuse(
      `reflector-ip ${reflector} and server-ip ${entry['server-ip']} are of different address ` +
        "families: make them the same, or give a sender-ip of the reflector's",
      'reflector-ip',
    );
  }
}

/**
 * The size of a keyed connection's packets depends on the mode that it gets, so any mode may fit.
 */
function checkRegistry(request: Request, entry: Connection, sender?: TestSession): void {
  const stream = joinStream(request, sender ?? { name: request.name, 'number-of-packets': 1 });
  const modes =
    entry['key-id'] === undefined ? (['open'] as const) : (['encrypted', 'open'] as const);
  const isStateful = sender?.['twamp-agent:stateful-reflector'];
  const answers = modes.map((mode) =>
    registeredStream(stream, twampTraitsOf({ mode }, isStateful)),
  );
  const refusals = answers.flatMap((answer) => ('refusal' in answer ? [answer.refusal] : []));
  const [refusal] = refusals;
  if (refusal === undefined || refusals.length < answers.length) return;
  refuseRequest(request, entry)(refusal, 'pm-reg-list');
}
