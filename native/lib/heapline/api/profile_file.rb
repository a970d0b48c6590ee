# frozen_string_literal: true

require_relative "fingerprints"

module Heapline
  # Writes version 1 of the .heapline format (docs/format.md). It is plain JSON, made by hand: loading the json or zlib
  # gem could clash with the version in the program's Gemfile.
  class ProfileFile
    METRICS = { "objects" => :objects, "bytes" => :bytes, "retainedObjects" => :live_objects,
                "retainedBytes" => :live_bytes, "ageSum" => :age_sum, "ageMax" => :age_max }.freeze
    NONE = -1

    def initialize(figures)
      @figures = figures
      @files = numbering
      @frames = numbering
      @classes = numbering
      @nodes = numbering
    end

    # Atomic: a reader never sees half a profile, and a failure leaves the previous file as it was.
    def write(path)
      text = "#{json(document)}\n"
      part = File.join(File.dirname(path), ".heapline-#{Process.pid}-#{Random.urandom(6).unpack1("H*")}")
      make_folder(File.dirname(path))
      File.binwrite(part, text, mode: "wbx")
      File.rename(part, path)
    rescue SystemCallError => e
      File.delete(part) if part && File.exist?(part)
      raise Error, "Cannot write #{path}: #{e.message[/.*?(?= @ | - |\z)/]}. Choose a path that this user can write."
    end

    private

    # Gives each new key the next number.
    def numbering = Hash.new { |table, key| table[key] = table.size }

    def make_folder(dir)
      return if File.exist?(dir)

      make_folder(File.dirname(dir))
      Dir.mkdir(dir)
    rescue Errno::EEXIST
      nil
    end

    def document
      rows = row_table
      { format: "heapline", version: 1, run:,
        warnings: @figures.warnings.map { |code, message| { code:, message:, incomplete: true } },
        processes: [{ pid: Process.pid, title: $PROGRAM_NAME, runtimeVersion: RUBY_DESCRIPTION }],
        frames: @frames.keys.map { |frame| frame_entry(frame) }, files: @files.keys.map { |file| file_entry(file) },
        classes: @classes.keys, stacks: { parent: @nodes.keys.map(&:first), frame: @nodes.keys.map(&:last) }, rows: }
    end

    def run
      { runtime: "ruby", producer: "heapline", precision: "exact", granularity: "line", root: @figures.stacks.root,
        command: @figures.command || [SourceFiles::MAIN_NAME], options: @figures.options.filters,
        startedAt: @figures.started_at&.getutc&.strftime("%FT%T.%LZ"),
        durationMs: @figures.seconds&.then { |seconds| (seconds * 1000).round } }
    end

    def row_table
      stacks = copy_stacks
      groups = @figures.rows.group_by { |row| [stacks.fetch(row.stack), @classes[@figures.class_name(row)]] }
      { process: [0] * groups.size, stack: groups.keys.map(&:first), class: groups.keys.map(&:last),
        figures: METRICS.transform_values { |figure| column(groups.values, figure) } }
    end

    def column(groups, figure)
      groups.map do |rows|
        amounts = rows.map { |row| row.public_send(figure) }
        figure == :age_max ? amounts.max : amounts.sum
      end
    end

    # Maps each of the tracker's stacks to its number in the saved profile, dropping the frames of this library.
    def copy_stacks
      stacks = @figures.stacks
      numbers = { nil => NONE } #: Hash[Integer?, Integer]
      stacks.nodes.each do |node|
        frame = stacks.frame(node)
        parent = numbers.fetch(stacks.parent(node))
        numbers[node] = frame.api? ? parent : @nodes[[parent, @frames[frame]]]
      end
      numbers
    end

    def frame_entry(frame)
      { file: frame.file ? @files[frame.file] : NONE, line: frame.line, method: frame.label,
        firstLine: frame.first_line }.merge(fingerprints.of_frame(frame))
    end

    def file_entry(file) = { path: file.path, kind: file.kind, gem: file.gem }.merge(fingerprints.of_file(file))

    def fingerprints = @fingerprints ||= Fingerprints.new(@frames.keys)

    def json(value)
      case value
      when Hash then "{#{value.compact.map { |key, part| "\"#{key}\":#{json(part)}" }.join(",")}}"
      when Array then "[#{(value.first.is_a?(Integer) ? value : value.map { |part| json(part) }).join(",")}]"
      when String then "\"#{Text.utf8(value).gsub(/["\\\x00-\x1f]/) { |char| format("\\u%04x", char.ord) }}\""
      else value.to_s
      end
    end
  end
  private_constant :ProfileFile
end
