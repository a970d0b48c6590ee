# frozen_string_literal: true

require "mkmf"

# No compile checks: each costs a compiler run on first use, and ruby_compat.h knows the versions.
# rubocop:disable Style/GlobalVars
$CFLAGS << " -std=gnu11 -O2 -fvisibility=hidden #{ENV.fetch("HEAPLINE_CFLAGS", "")}"
$LDFLAGS << " #{ENV.fetch("HEAPLINE_LDFLAGS", "")}"
$LIBS << " -lpthread"
# rubocop:enable Style/GlobalVars

create_makefile("heapline/heapline")
