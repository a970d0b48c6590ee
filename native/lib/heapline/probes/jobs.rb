# frozen_string_literal: true

module Heapline
  # A job is named after its class.
  module Probes
    def self.begin_job(point, job)
      klass = class_of(job)
      place(JOB, klass, :perform) if Native.begin_call(point, JOB, job, false, name_of(klass))
    end

    # Each of these wraps the next, in an order that depends on the release.
    install("ActiveJob::Execution", "ActiveJob::ExecutionState", "ActiveJob::Instrumentation",
            "ActiveJob::Logging") do |part|
      bracket(part, :perform_now) { |point| begin_job(point, point.self) }
    end

    # The last two run jobs in tests.
    install("Sidekiq::Processor", "Sidekiq::Job::ClassMethods", "Sidekiq::Worker::ClassMethods") do |runner|
      bracket(runner, :execute_job) do |point|
        job = argument(point, 0)
        # The Active Job within this one has the better name.
        begin_job(point, job) unless name_of(class_of(job)).start_with?("ActiveJob::", "Sidekiq::ActiveJob::")
      end
    end
  end
end
