import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const forbid = (...patterns) => ({ '@typescript-eslint/no-restricted-imports': ['error', { patterns }] });

const editor = { regex: '^vscode(-languageclient.*)?$|/extension/', message: 'The server runs without an editor.' };
const fronts = { regex: '^vscode-languageserver|/(lsp|cli)/', message: 'The core must not know its fronts.' };
const spawning = { regex: '^(node:)?child_process$', message: 'The server runs programs.' };
const core = {
  regex: '/server/(?!protocol/)',
  allowTypeImports: true,
  message: 'Ask the server through a message in server/protocol/.',
};

export default defineConfig(
  { ignores: ['dist/', 'tmp/', 'test/fixtures/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  { files: ['server/{lsp,cli,protocol}/**'], rules: forbid(editor) },
  { files: ['server/**'], ignores: ['server/{lsp,cli,protocol}/**'], rules: forbid(editor, fronts) },
  { files: ['extension/**', 'media/**'], rules: forbid(spawning, core) },
);
