# frozen_string_literal: true

module Heapline
  # A test includes its setup and teardown.
  module Probes
    install("Minitest::Test") do |base|
      bracket(base, :run) do |point|
        test = point.self
        klass = class_of(test)
        # A spec's class has no constant, and answers with its description.
        place(TEST, klass, test.name) if Native.begin_call(point, TEST, test, false, klass.name, "#", test.name)
      end
    end

    install("RSpec::Core::Example") do |base|
      bracket(base, :run) do |point|
        metadata = point.self.metadata
        # A one-liner gets its description only by running.
        line = " (line #{metadata[:line_number]})" if metadata[:description].to_s.empty?
        next unless Native.begin_call(point, TEST, point.self, false, metadata[:full_description].strip, line)

        Native.place_unit(TEST, base) { [metadata[:absolute_file_path], metadata[:line_number]] }
      end
    end
  end
end
