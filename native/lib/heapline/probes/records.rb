# frozen_string_literal: true

require_relative "model_labels"

module Heapline
  # Notes where Active Record loads records, and where they are used again, for advice. Each label is made once.
  # It holds names from the schema and the code, and never a value.
  module Probes
    # Smaller results are worth no advice, so less is noted of them.
    MANY_RECORDS = 5

    # What each probe notes.
    module Records
      # Active Record names a statement after its model and purpose. A program's own name might hold anything.
      QUERY_NAME = /\A[A-Z][\w:]* (Load|Count|Sum|Average|Minimum|Maximum|Pluck|Ids|Exists\?)\z/
      MOST_QUERY_NAMES = 2000

      @queries = {}

      class << self
        def query(name)
          label = @queries[name]
          if label.nil? && name.is_a?(String) && @queries.size < MOST_QUERY_NAMES && QUERY_NAME.match?(name)
            label = @queries[name] = "query #{name}"
          end
          Native.note(label || "query", 0, nil)
        end

        def loaded(relation, records)
          return unless records.is_a?(Array)

          labels = ModelLabels.of(relation.klass)
          Native.note(labels.for_load(ModelLabels.clauses_of(relation)), records.size, relation)
          describe(relation.klass, records)
        end

        def found(association, records)
          return unless records.is_a?(Array)

          bits = 0
          if association.reflection.collection?
            bits = ModelLabels::MANY | ModelLabels.clauses_of(association.instance_variable_get(:@association_scope))
            bits |= ModelLabels::UNSAVED unless association.instance_variable_get(:@target).empty?
            describe(association.klass, records)
          end
          Native.note(label_of(:association, association, bits), records.size, association.owner)
        end

        def read(association)
          target = association.instance_variable_get(:@target)
          return unless target.is_a?(Array)

          if association.loaded? || !target.empty? || association.owner.instance_variable_get(:@new_record)
            Native.note(label_of(:held, association, 0), 0, target.first)
          else
            Native.note(label_of(:reader, association, 0), 0, association.owner)
          end
        end

        def use(holder, variable)
          records = holder.instance_variable_get(variable)
          Native.note("reuse", 0, records.first) if records.is_a?(Array) && records.size >= MANY_RECORDS
        end

        private

        def label_of(kind, association, bits)
          ModelLabels.of(association.owner.class).for_use(kind, association.reflection, bits)
        end

        def describe(model, records)
          Native.note(ModelLabels.of(model).description(model), 0, nil) if records.size >= MANY_RECORDS
        end
      end
    end

    install("ActiveRecord::ConnectionAdapters::QueryCache") do |cache|
      trace(cache, :select_all, enter: ->(point) { Records.query(argument(point, 1)) })
    end

    install("ActiveRecord::Relation") do |relation|
      trace(relation, :exec_queries, leave: ->(point) { Records.loaded(point.self, point.return_value) })
      trace(relation, :load, enter: ->(point) { Records.use(point.self, :@records) })
    end

    install("ActiveRecord::Associations::Association") do |association|
      trace(association, :find_target, leave: ->(point) { Records.found(point.self, point.return_value) })
    end

    install("ActiveRecord::Associations::CollectionAssociation") do |association|
      trace(association, :reader, enter: ->(point) { Records.read(point.self) })
      trace(association, :load_target, enter: ->(point) { Records.use(point.self, :@target) })
    end
  end
end
