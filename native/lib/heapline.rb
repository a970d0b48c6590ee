# frozen_string_literal: true

require_relative "heapline/loader" unless defined?(Heapline::Loader)

Heapline::Loader.load("core")
