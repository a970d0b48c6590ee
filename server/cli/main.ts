#!/usr/bin/env node
import '../record/launch/inherited-descriptors';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../base/install-paths';
import { runWithCodeCache } from './code-cache';

if (process.argv[2] === 'run') runWithCodeCache(packagePath('dist', 'run-command.js'));
else void import(pathToFileURL(packagePath('dist', 'all-commands.mjs')).href);
