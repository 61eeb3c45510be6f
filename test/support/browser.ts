import { chromium, type BrowserContextOptions } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { which } from './tools.js';

/** Opens a page in Debian's Chromium, and notes its requests and all that goes wrong in it. */
export async function openPage(url: string, options: BrowserContextOptions = {}) {
  const browser = await chromium.launch({
    executablePath: which('chromium'),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1360, height: 860 }, ...options });
  const [errors, requests]: string[][] = [[], []];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('request', (request) => requests.push(request.url()));
  const response = await page.goto(url);
  return { page, errors, requests, status: response?.status() };
}
