import { defineConfig } from 'vitest/config';

// `--mode browser` runs the tests that need Chromium, and no others.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'browser' ? 'test/**/*.browser.ts' : 'test/**/*.test.ts'],
    testTimeout: 240_000,
    maxWorkers: '100%',
  },
}));
