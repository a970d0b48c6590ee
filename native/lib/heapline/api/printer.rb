# frozen_string_literal: true

module Heapline
  # Lays a report out as memory_profiler does, so that scripts which read its text go on working.
  class Printer
    SECTIONS = %w[allocated retained].product(%w[memory objects], %w[gem file location class]).freeze
    UNITS = %w[B kB MB GB TB PB EB].freeze
    COLORS = { count: 34, text: 32, rule: 36 }.freeze

    def initialize(report, color:, scale_bytes:, normalize_paths:)
      @report = report
      @color = color
      @scale_bytes = scale_bytes
      @normalize_paths = normalize_paths
    end

    def totals
      ["Total allocated: #{size(@report.total_allocated_memsize, " bytes")} (#{@report.total_allocated} objects)\n",
       "Total retained:  #{size(@report.total_retained_memsize, " bytes")} (#{@report.total_retained} objects)\n",
       *@report.warnings.map { |warning| "Incomplete: #{warning}\n" }].join
    end

    # `string_limits` is nil for a report without strings.
    def everything(string_limits)
      rankings = SECTIONS.map { |kind, metric, key| ranking(kind, metric, key) }
      [totals, *rankings, "\n", *string_limits&.map { |kind, limit| strings(kind, limit) }].join
    end

    private

    def ranking(kind, metric, key)
      lines = @report.public_send("#{kind}_#{metric}_by_#{key}").map do |entry|
        line(metric == "memory" ? size(entry[:count]) : entry[:count], name(entry[:data]))
      end
      heading("#{kind} #{metric} by #{key}") + (lines.empty? ? "NO DATA\n" : lines.join)
    end

    def strings(kind, limit)
      ranked = kind == :allocated ? @report.strings_allocated : @report.strings_retained
      entries = ranked.first(limit || ranked.size).map do |text, places|
        total = line(places.sum { |_, count| count }, paint(:text, Text.utf8(text.inspect)))
        "#{total}#{places.map { |location, count| line(count, name(location)) }.join}\n"
      end
      entries.empty? ? "" : heading("#{kind.capitalize} String Report") + entries.join
    end

    def heading(title) = "\n#{title}\n#{paint(:rule, "-" * 35)}\n"

    def line(amount, text) = "#{paint(:count, amount.to_s.rjust(10))}  #{text}\n"

    def paint(role, text) = @color ? "\e[#{COLORS.fetch(role)}m#{text}\e[0m" : text

    def name(text) = Text.printable(@normalize_paths ? normalized(text) : text)

    def normalized(path)
      library = path[%r{ruby/\d\.[^/]+/\K.+}]&.prepend("ruby/lib/")
      path[%r{.*/gems/\K.+}] || library || path[%r{[^/]+/(?:app|bin|lib).*}] || path
    end

    def size(bytes, plain_unit = "")
      return "#{bytes}#{plain_unit}" unless @scale_bytes
      return "0 B" if bytes.zero?

      step = (bytes.to_s.size - 1) / 3
      format("%<amount>.2f %<unit>s", amount: bytes.fdiv(1000**step), unit: UNITS[step])
    end
  end
  private_constant :Printer
end
