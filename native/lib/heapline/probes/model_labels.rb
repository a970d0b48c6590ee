# frozen_string_literal: true

module Heapline
  module Probes
    # The labels for one model. It holds no reference to the class, which a reload must be able to free.
    class ModelLabels
      FLAGS = %w[limited ordered joined preloads shaped many unsaved].freeze
      LIMITED, ORDERED, JOINED, PRELOADS, SHAPED, MANY, UNSAVED = FLAGS.each_index.map { |bit| 1 << bit }
      CLAUSES = {
        limit: LIMITED, offset: LIMITED, order: ORDERED, joins: JOINED, left_outer_joins: JOINED, references: JOINED,
        includes: PRELOADS, preload: PRELOADS, eager_load: SHAPED | JOINED, select: SHAPED, group: SHAPED,
        having: SHAPED, distinct: SHAPED, from: SHAPED, lock: SHAPED, with: SHAPED
      }.freeze

      @all = {}

      # `Probes.name_of` allocates, and Active Record itself asks for `name` with each query.
      def self.of(model)
        known = @all[name = model.name]
        known&.id == model.__id__ ? known : (@all[name] = new(model))
      end

      def self.clauses_of(relation)
        bits = 0
        relation&.instance_variable_get(:@values)&.each do |clause, value|
          next if !value || (value.is_a?(Array) && value.empty?)
          next if clause == :references && value.all? { |table| table == relation.table.name }

          bits |= CLAUSES.fetch(clause, 0)
        end
        bits
      end

      attr_reader :id

      def initialize(model)
        @id = model.__id__
        @name = Probes.name_of(model)
        @base = "base=#{Probes.name_of(model.base_class)}"
        @loads = {}
        @uses = { association: {}, reader: {}, held: {} }
      end

      def for_load(bits) = @loads[bits] ||= ["load", @name, @base, *flags(bits)].join(" ")

      def for_use(kind, reflection, bits)
        (@uses[kind][reflection.name] ||= {})[bits] ||=
          [kind, "#{@name}##{reflection.name}", @base, *flags(bits), *traits(reflection)].join(" ")
      end

      # Call once the model has records, so that its schema and readers are there already.
      def description(model)
        @description ||= begin
          columns = plain_columns(model)
          numbers = columns.select { |name| number?(model.type_for_attribute(name)) }
          links = model.reflect_on_all_associations.map { |link| "#{link.name}/#{target_of(link)}" }
          "model #{@name} links=#{links.join(",")} numbers=#{numbers.join(",")} columns=#{columns.join(",")} " \
            "#{"keyed " if model.primary_key.is_a?(String)}whole"
        end
      end

      private

      def flags(bits) = FLAGS.select.with_index { |_, bit| bits[bit] == 1 }

      # A star for any class. Asking a `through` for its class could load one.
      def target_of(link) = link.polymorphic? ? "*" : (link.class_name unless link.through_reflection?)

      def traits(link)
        return ["polymorphic"] if link.polymorphic?
        return ["to=#{Probes.name_of(link.klass)}", "through"] if link.through_reflection?

        return ["to=#{Probes.name_of(link.klass)}", link.scope.arity.zero? ? "scoped" : "personal"] if link.scope

        ["to=#{Probes.name_of(link.klass)}",
         *("key=#{link.foreign_key}" if link.foreign_key.is_a?(String) && !link.type)]
      end

      # Those whose reader gives just what `pluck` would.
      def plain_columns(model)
        family = [model, *model.descendants]
        return [] unless family.all? { |klass| klass._find_callbacks.empty? && klass._initialize_callbacks.empty? }

        model.column_names.grep(/\A[a-z_]\w*\z/).select { |name| family.all? { |klass| plain?(klass, name) } }
      end

      def plain?(model, name)
        owner = model.method_defined?(name) && model.instance_method(name).owner
        return model.primary_key == "id" && Probes.name_of(owner).start_with?("ActiveRecord::") if name == "id"

        owner.is_a?(ActiveRecord::AttributeMethods::GeneratedAttributeMethods)
      end

      def number?(type)
        %i[integer decimal].include?(type.type) && Probes.name_of(type.class).match?(/\AActive.*(Integer|Decimal)\z/)
      end
    end
  end
end
