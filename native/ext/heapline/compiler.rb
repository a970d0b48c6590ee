# frozen_string_literal: true

require "English"
require "mkmf"
require "shellwords"

# rubocop:disable Style/GlobalVars

# Chooses the C compiler for extconf.rb. A prebuilt Ruby, such as conda-forge's, names the compiler of the machine
# that built it. Where that one is missing, another takes its place, with those of Ruby's flags that it accepts.
module Compiler
  # The server looks for this sentence in the output of a failed build.
  NONE_FOUND = "No C compiler was found."
  PROBE_SOURCE = "#include <stdio.h>\nint probe(void) { return puts(\"\"); }\n"
  SHARED_FLAGS = RUBY_PLATFORM.include?("darwin") ? "-dynamic -bundle" : "-shared"

  class << self
    # Changes mkmf's settings if it has to, and returns what the chosen compiler says of its version.
    def choose
      version = version_of(RbConfig::CONFIG["CC"])
      return version if version

      other = on_path || beside_ruby
      abort "#{NONE_FOUND} Install one, or name it in CC." unless other
      switch_to(other)
      version_of(other).to_s
    end

    private

    # The output of `--version`, or nil. Running the command also detects a wrapper, such as ccache, whose compiler is
    # missing.
    def version_of(command)
      output = IO.popen(["/bin/sh", "-c", "#{command} --version"], err: File::NULL, &:read)
      output.b if $CHILD_STATUS.success?
    end

    def on_path
      folders = ENV.fetch("PATH", "").split(File::PATH_SEPARATOR).reject(&:empty?)
      versioned = folders.flat_map { |folder| Dir.glob("{gcc,clang}-[0-9]*", base: folder) }
      [ENV.fetch("CC", ""), "cc", "gcc", "clang", *versioned].grep(/\S/).find { |command| version_of(command) }
    end

    # A conda environment that was not activated has its compiler here, and not on PATH.
    def beside_ruby
      name = File.basename(RbConfig::CONFIG["CC"].split.first.to_s)
      command = File.join(RbConfig::CONFIG["bindir"], name).shellescape
      command if builds?(command, [])
    end

    def switch_to(command)
      puts "Ruby's compiler, #{RbConfig::CONFIG["CC"]}, is missing. Using #{command}."
      # Ruby's command may hold flags, as in `gcc -m32`.
      $CFLAGS = "#{RbConfig::CONFIG["CC"][/\s-.*/]} #{$CFLAGS}"
      $CFLAGS, $CPPFLAGS, $ARCH_FLAG, $LDFLAGS, $DLDFLAGS, $LIBS =
        [$CFLAGS, $CPPFLAGS, $ARCH_FLAG, $LDFLAGS, $DLDFLAGS, $LIBS].map { |flags| accepted(command, flags) }
      # POSTLINK is turned off because it runs other tools of the missing compiler.
      tools = { "CC" => command, "LDSHARED" => "#{command} #{SHARED_FLAGS}", "POSTLINK" => ":" }
      [RbConfig::CONFIG, RbConfig::MAKEFILE_CONFIG].each { |config| config.update(tools.transform_values(&:dup)) }
    end

    # The flags that the compiler takes, as text for a Makefile.
    def accepted(command, text)
      # Drop the warning flags, which differ between compilers and do not change the code.
      flags = flags_in(text).reject { |flag| flag.first.match?(/\A-W(?![alp],)/) }
      flags = flags.select { |flag| builds?(command, flag) } unless flags.empty? || builds?(command, flags.flatten)
      flags.flatten.shelljoin.gsub("$", "$$")
    end

    # Each flag is an array, with its value where that is a separate word: `-isystem DIR`, `-Xlinker -z`.
    def flags_in(text)
      words = RbConfig.expand(text.to_s.dup).shellsplit
      words.slice_when { |word, following| following.start_with?("-") && !word.match?(/\A-(X\w+|mllvm)\z/) }.to_a
    end

    # Clang only warns of some flags that it does not know, hence -Werror.
    def builds?(command, flags)
      File.write("conftest.c", PROBE_SOURCE)
      line = "#{command} #{SHARED_FLAGS} -fPIC -O1 -Werror -o conftest.out conftest.c #{flags.shelljoin}"
      system("/bin/sh", "-c", line, %i[out err] => File::NULL)
    ensure
      FileUtils.rm_rf(Dir.glob("conftest.*"))
    end
  end
end
# rubocop:enable Style/GlobalVars
