// The image has no curl. Move the metrics port by its variable, not its flag, and this follows.
import { get } from 'node:http';

const listen = process.env.TWAMP_AGENT_METRICS_LISTEN.replace(/^(\[::\])?:/, '127.0.0.1:');

function fail(reason) {
  console.error(`${listen}/healthz: ${reason}`);
  process.exit(1);
}

get(`http://${listen}/healthz`, ({ statusCode }) =>
  statusCode === 200 ? process.exit(0) : fail(`status ${statusCode}`),
).on('error', (error) => fail(error.message));
