# frozen_string_literal: true

module Heapline
  # A Rake task is its own actions. Its prerequisites have run before, as tasks of their own.
  module Probes
    install("Rake::Task") do |base|
      bracket(base, :execute) do |point|
        task = point.self
        next if task.actions.empty? || !Native.begin_call(point, TASK, task, false, task.name)

        Native.place_unit(TASK, base) { task.actions.first.source_location }
      end
    end
  end
end
