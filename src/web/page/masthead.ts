import { describeSystem, type Overview } from '../overview.js';
import { byId, element, fill } from './dom.js';
import type { Feed } from './feed.js';

const looks = { connecting: 'idle', live: 'healthy', polling: 'idle', lost: 'down' };
const lostContact = 'The agent does not answer. What you see is from before; trying again.';

export function showMasthead(contact: Feed['contact'], overview?: Overview, down = 0): void {
  const { system = {}, problems = [] } = overview ?? {};
  const node = system['node-name'] ?? 'twamp-agent';
  document.title = `${down > 0 ? `${down} down · ` : ''}${node}`;
  document.body.classList.toggle('stale', contact === 'lost');
  fill(byId('node'), node);
  if (overview) fill(byId('system'), describeSystem(system));
  byId('contact').className = `status ${looks[contact]}`;
  fill(byId('contact'), contact === 'lost' ? 'no contact' : contact);
  const notices = contact === 'lost' ? [lostContact] : problems;
  fill(byId('problems'), ...notices.map((notice) => element('li', {}, notice)));
}
