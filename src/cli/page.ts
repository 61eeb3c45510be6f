import { readFile } from 'node:fs/promises';
import type { FastifyPluginCallback } from 'fastify';

const folder = new URL('../../dist/web/public/', import.meta.url);

const files = [
  { path: '/', name: 'index.html', type: 'text/html' },
  { path: '/assets/main.js', name: 'main.js', type: 'text/javascript' },
  { path: '/assets/style.css', name: 'style.css', type: 'text/css' },
  { path: '/assets/icon.svg', name: 'icon.svg', type: 'image/svg+xml' },
];

const headers = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-cache',
};

/** Serves the status page's files. The page reads everything else over RESTCONF. */
export const statusPage: FastifyPluginCallback = (app, _options, done) => {
  for (const { path, name, type } of files) {
    app.get(path, async (_request, reply) => {
      const content = await readFile(new URL(name, folder));
      return reply.headers(headers).type(`${type}; charset=utf-8`).send(content);
    });
  }
  done();
};
