# frozen_string_literal: true

Gem::Specification.new do |spec|
  spec.name = "heapline"
  # Read and not required: Bundler evaluates this file inside programs that may load another release.
  spec.version = File.read(File.join(__dir__, "lib/heapline/api/version.rb"))[/VERSION = "(.+)"/, 1]
  spec.authors = ["The Heapline authors"]
  spec.summary = "Shows what each line of a Ruby program allocates and keeps"
  spec.description = "Allocation reports for a block, a Rack request or a GraphQL query, budgets for tests, and a " \
                     "leak sampler. Profiles open in the Heapline extension for VS Code."
  spec.license = "MIT"
  # 3.2.0 to 3.2.2 can crash under an allocation hook (https://bugs.ruby-lang.org/issues/19482).
  spec.required_ruby_version = [">= 3.1", "!= 3.2.0", "!= 3.2.1", "!= 3.2.2"]

  spec.files = Dir.glob(%w[LICENSE ext/**/*.{c,h,rb} lib/heapline.rb lib/heapline/**/*.rb malloc/*.{c,h} sig/**/*.rbs],
                        base: __dir__)
  spec.extensions = ["ext/heapline/extconf.rb"]
end
