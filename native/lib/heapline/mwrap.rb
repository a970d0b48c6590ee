# frozen_string_literal: true

require_relative "loader" unless defined?(Heapline::Loader)

Heapline::Loader.load("mwrap")
