import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const forbid = (...patterns) => ({ '@typescript-eslint/no-restricted-imports': ['error', { patterns }] });

// Which packages a layer may use. .dependency-cruiser.js holds the layers themselves.
const editor = { regex: '^vscode(-languageclient.*)?$', message: 'The server runs without an editor.' };
const fronts = { regex: '^vscode-languageserver', message: 'The core must not know its fronts.' };
const spawning = { regex: '^(node:)?child_process$', message: 'The server runs programs.' };

export default defineConfig(
  { ignores: ['dist/', 'tmp/', 'test/fixtures/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  { files: ['server/{lsp,cli,protocol}/**'], rules: forbid(editor) },
  { files: ['server/**'], ignores: ['server/{lsp,cli,protocol}/**'], rules: forbid(editor, fronts) },
  { files: ['extension/**', 'media/**'], rules: forbid(spawning) },
);
