# frozen_string_literal: true

require "mkmf"
require_relative "compiler"

compiler_version = Compiler.choose

# No compile checks: each costs a compiler run on first use, and ruby_compat.h knows the versions.
# rubocop:disable Style/GlobalVars
$CFLAGS << " -std=gnu11 -O2 -g1 -fvisibility=hidden -fno-plt #{ENV.fetch("HEAPLINE_CFLAGS", "")}"
$LDFLAGS << " #{ENV.fetch("HEAPLINE_LDFLAGS", "")}"
$LIBS << " -lpthread"
$cleanfiles << "base/base.h.gch"
# The objects of all layers land in one folder, so no two sources may share a name.
$srcs = Dir.glob("{,*/}*.c", base: $srcdir).map { |source| File.basename(source) }
$VPATH.concat(Dir.glob("*/", base: $srcdir).map { |layer| "$(srcdir)/#{layer.chop}" })
headers = Dir.glob("*/*.h", base: $srcdir).map { |header| "$(srcdir)/#{header}" }
# rubocop:enable Style/GlobalVars

create_makefile("heapline/heapline")
File.write("Makefile", "\n$(OBJS) base/base.h.gch: #{headers.join(" ")}\n", mode: "a")

# Reading Ruby's headers for each file is most of the build. GCC finds this precompiled copy by itself.
File.write("Makefile", <<~MAKE, mode: "a") unless RUBY_PLATFORM.include?("darwin") || compiler_version.include?("clang")

  $(OBJS): base/base.h.gch
  $(OBJS): private CPPFLAGS += -include base/base.h
  base/base.h.gch:
  \t-$(Q) $(MAKEDIRS) base && $(CC) $(INCFLAGS) $(CPPFLAGS) $(CFLAGS) -x c-header -o $@ $(srcdir)/base/base.h
MAKE
