import { describe, expect, test } from 'vitest';
import { freePort, startAgent } from '../support/agent.js';
import { authority } from '../support/certificates.js';
import { run, succeed, twampAgent } from '../support/processes.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

const light = '/data/twamp-agent:agent/light';
const path = `${light}/session=from-ansible`;
const entry = (more) =>
  JSON.stringify({ 'twamp-agent:session': [{ name: 'from-ansible', ...more }] });
const stored = "read.response['twamp-agent:session'][0]";

const edit = (options) => ({ 'ansible.netcommon.restconf_config': options, register: 'edit' });
const read = (more = {}) => ({
  'ansible.netcommon.restconf_get': { path },
  register: 'read',
  ...more,
});
const check = (...that) => ({ 'ansible.builtin.assert': { that } });

describe.skipIf(lacks('ansible-playbook'))("Ansible's RESTCONF modules", () => {
  test('create, read, change and delete a session over TLS', async () => {
    const root = authority();
    const { certFile, keyFile } = root.issue('agent');
    const users = scratchFile(
      'users',
      await succeed([...twampAgent, 'passwd', 'ansible'], { input: 'open sesame' }),
    );
    const port = await freePort();
    const agent = await startAgent({
      config: {
        'twamp-agent:agent': {
          light: { reflector: [{ name: 'r', 'listen-ip': '127.0.0.1', 'udp-port': port }] },
        },
      },
      stateDir: scratchFolder(),
      args: ['--tls-cert', certFile, '--tls-key', keyFile, '--users', users],
    });
    const peer = { reflector: '127.0.0.1', 'reflector-udp-port': port };
    const vars = {
      ansible_connection: 'ansible.netcommon.httpapi',
      ansible_network_os: 'ansible.netcommon.restconf',
      ansible_httpapi_restconf_root: '/restconf',
      ansible_httpapi_port: Number(new URL(agent.url).port),
      ansible_httpapi_use_ssl: true,
      ansible_httpapi_use_proxy: false,
      ansible_httpapi_validate_certs: true,
      ansible_user: 'ansible',
      ansible_password: 'open sesame',
    };
    // The leading space keeps Ansible from turning the JSON text into a Python value.
    const content = (more) => ` ${entry(more)}`;
    const tasks = [
      edit({ path, method: 'put', content: content(peer) }),
      read({ until: `${stored}.results.status == 'running'`, retries: 20, delay: 1 }),
      edit({ path, method: 'patch', content: content({ 'test-packet-dscp': 46 }) }),
      read(),
      check(
        'edit.changed',
        `${stored}['test-packet-dscp'] == 46`,
        `${stored}.reflector == '127.0.0.1'`,
      ),
      edit({ path, method: 'delete' }),
      read({ ignore_errors: true }),
      check('edit.changed', 'read.code == 404'),
      edit({ path, method: 'delete' }),
      check('not edit.changed'),
    ];
    const playbook = scratchFile('play.json', [{ hosts: 'all', gather_facts: false, vars, tasks }]);

    const { code, stdout, stderr } = await run(['ansible-playbook', '-i', 'localhost,', playbook], {
      env: { SSL_CERT_FILE: root.certFile, ANSIBLE_HOME: scratchFolder(), LC_ALL: 'C.UTF-8' },
    });
    expect(code, stdout + stderr).toBe(0);
    const paths = ["/twamp-agent:agent/light/session[name='from-ansible']"];
    expect(agent.logs('configuration edited')).toMatchObject(
      ['POST', 'PATCH', 'DELETE'].map((action) => ({ user: 'ansible', action, paths })),
    );
  });
});
