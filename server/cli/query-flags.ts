import { UserError } from '../base/user-error';
import { isCallField } from '../model/profile/units';
import { parseCondition } from '../model/query/filter';
import type { ReportRequest } from '../session/report';
import type { QueryFlags } from './options';

export function queryOf({ by, charge, sort, where, top }: QueryFlags): Omit<ReportRequest, 'isForPeople'> {
  const query = { by, charge, top, where: where?.map(parseCondition) };
  if (!sort || !isCallField(sort)) return { ...query, sort };
  if (by.includes('unit')) return { ...query, callSort: sort };
  throw new UserError(`Only a unit has ${sort}.`, 'Add --by unit.');
}
