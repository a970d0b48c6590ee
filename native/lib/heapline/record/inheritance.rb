# frozen_string_literal: true

module Heapline
  # Makes every Ruby that this process starts join its run.
  module Inheritance
    # Matches the -r option for this library in any spelling, but not a user's file with a similar name.
    OUR_OPTION = %r{(?:\A|\s)-r\s*(?:\S*/)?heapline/record(?:\.rb)?(?=\s|\z)}n

    class << self
      def pass_on(variables)
        # Disable Spring, because a Spring server that is already running would do the work untracked.
        change { |env| variables.merge(loading(env), "DISABLE_SPRING" => "1") }
      end

      def withdraw = change { |env| env.key?("RUBYOPT") ? { "RUBYOPT" => other_options(env) } : {} }

      private

      # Applies the block's changes to ENV, and also to Bundler's saved copy of it. Otherwise
      # `Bundler.with_original_env` would undo them.
      def change
        ENV.update(yield(ENV.to_h))
        return if !defined?(::Bundler::ORIGINAL_ENV) || ::Bundler::ORIGINAL_ENV.frozen?

        changes = yield(::Bundler::ORIGINAL_ENV)
        ::Bundler::ORIGINAL_ENV.update(changes)
        changes.each { |name, value| ENV["BUNDLER_ORIG_#{name}"] &&= value }
      end

      def other_options(env) = env.fetch("RUBYOPT", "").b.gsub(OUR_OPTION, "").strip

      # The variables that make a child load this library. It is required by path, because the child's bundle may lack
      # the gem. It comes first, so that its at_exit block runs last.
      def loading(env)
        others = other_options(env)
        lib = Recorder::LIB_DIR.b
        return { "RUBYOPT" => "-r#{lib}/heapline/record.rb #{others}".strip } unless lib.match?(/\s/)

        # RUBYOPT is split at spaces, so a path with one goes in RUBYLIB instead.
        { "RUBYOPT" => "-rheapline/record #{others}".strip,
          "RUBYLIB" => [env["RUBYLIB"]&.b, lib].compact.join(File::PATH_SEPARATOR) }
      end
    end
  end
  private_constant :Inheritance
end
