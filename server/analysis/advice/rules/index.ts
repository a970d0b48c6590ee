import type { Rule } from '../rule';
import { count, exists, sum } from './aggregates';
import { append } from './append';
import { batches } from './batches';
import { cacheFormat } from './cache-format';
import { filterMap, find, flatMap, lazy } from './chains';
import { constant } from './constant';
import { frozenString } from './frozen-string';
import { kept, queryCache, unusedGem, wholeData } from './held-memory';
import { nPlusOne, repeatedQuery } from './n-plus-one';
import { pluck } from './pluck';
import { repeatedCall } from './repeated-call';
import { unusedColumn } from './unused-column';
import { unusedPreload } from './unused-preload';

/** Where one finding lies inside another's edit, the rule that comes first here is the one that speaks. */
export const RULES = {
  'n-plus-one': nPlusOne,
  'repeated-query': repeatedQuery,
  'repeated-call': repeatedCall,
  'unused-column': unusedColumn,
  'unused-preload': unusedPreload,
  count,
  sum,
  exists,
  pluck,
  batches,
  lazy,
  find,
  'flat-map': flatMap,
  'filter-map': filterMap,
  constant,
  append,
  'cache-format': cacheFormat,
  'frozen-string': frozenString,
  'whole-data': wholeData,
  'query-cache': queryCache,
  'unused-gem': unusedGem,
  kept,
} satisfies Record<string, Rule>;

export type RuleId = keyof typeof RULES;
