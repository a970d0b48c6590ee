# frozen_string_literal: true

require "mkmf"

# No compile checks: each costs a compiler run on first use, and ruby_compat.h knows the versions.
# rubocop:disable Style/GlobalVars
$CFLAGS << " -std=gnu11 -O2 -g1 -fvisibility=hidden -fno-plt #{ENV.fetch("HEAPLINE_CFLAGS", "")}"
$LDFLAGS << " #{ENV.fetch("HEAPLINE_LDFLAGS", "")}"
$LIBS << " -lpthread"
$cleanfiles << "base.h.gch"
# rubocop:enable Style/GlobalVars

create_makefile("heapline/heapline")

# Reading Ruby's headers for each file is most of the build. GCC finds this precompiled copy by itself.
File.write("Makefile", <<~MAKE, mode: "a") unless RUBY_PLATFORM.include?("darwin") || CONFIG["CC"].include?("clang")

  $(OBJS): base.h.gch
  $(OBJS): private CPPFLAGS += -include base.h
  base.h.gch: $(HDRS)
  \t-$(Q) $(CC) $(INCFLAGS) $(CPPFLAGS) $(CFLAGS) -x c-header -o $@ $(srcdir)/base.h
MAKE
