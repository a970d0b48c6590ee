// What was read of the records that were loaded, for a deeper look.
import type { AssociationReadEvent, ColumnReadEvent, PreloadCostEvent } from '../../profile/events';
import { countEvent, measure, when, type Action } from '../actions';
import type { Evidence, Probe } from '../framework';
import { argument, className, firstElement, hasElements, not, objectsMade, result, self, variable } from '../reads';
import { firstOf, type Read } from '../reads';

const columnRead = countEvent<ColumnReadEvent>({ type: 'column-read', column: argument(0) }, { subject: self });

/** `holder` is an association, or what preloads one. */
function namesOf(holder: Read) {
  const reflection = variable(holder, '@reflection');
  const declared = firstOf(variable(reflection, '@delegate_reflection'), reflection);
  return { model: className(variable(declared, '@active_record')), association: variable(declared, '@name') };
}

function associationRead(record: Read): Action {
  const event = countEvent<AssociationReadEvent>({ type: 'association-read', ...namesOf(self) }, { subject: record });
  return when(variable(self, '@loaded'), event);
}

const collectionRead = associationRead(firstElement(variable(self, '@target')));

const preloadCost = (loader: Read) =>
  countEvent<PreloadCostEvent>({ type: 'preload-cost', ...namesOf(loader) }, { amount: objectsMade });

const PRELOADER = 'ActiveRecord::Associations::Preloader::Association';
const loaders = argument(0);

const costProbes: Probe[] = [
  {
    // A query that serves several associations is not saved by dropping one.
    method: `${PRELOADER}::LoaderQuery#records_for`,
    atCall: [measure],
    atReturn: [when(not(hasElements(loaders, 2)), preloadCost(firstElement(loaders)))],
  },
  ...['load_records', 'run'].map((name) => ({
    method: `${PRELOADER}#${name}`,
    atCall: [measure],
    atReturn: [preloadCost(self)],
  })),
];

export const usage: Evidence = {
  name: 'record-usage',
  provides: 'what was read of records, so there is no advice on those',
  isForAdvice: true,
  isForDeep: true,
  expectedAfter: 'ActiveRecord::Base',
  probes: [
    { method: 'ActiveModel::LazyAttributeSet#fetch_value', atCall: [columnRead] },
    { method: 'ActiveModel::LazyAttributeSet#default_attribute', atCall: [columnRead] },
    { method: 'ActiveRecord::Associations::SingularAssociation#reader', atReturn: [associationRead(result)] },
    { method: 'ActiveRecord::Associations::CollectionAssociation#reader', atReturn: [collectionRead] },
    { method: 'ActiveRecord::Associations::CollectionAssociation#ids_reader', atReturn: [collectionRead] },
    ...costProbes,
  ],
};
